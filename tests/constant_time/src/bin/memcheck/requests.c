#include <stddef.h>
#include <valgrind/memcheck.h>

void make_undefined(void *bytes, size_t len) { VALGRIND_MAKE_MEM_UNDEFINED(bytes, len); }

void make_defined(void *bytes, size_t len) { VALGRIND_MAKE_MEM_DEFINED(bytes, len); }

unsigned get_undefined_bits(const void *bytes, void *bits, size_t len) {
    return VALGRIND_GET_VBITS(bytes, bits, len);
}

void print_free(size_t size) { VALGRIND_PRINTF_BACKTRACE("freed %zu bytes\n", size); }
