//! The by-reference and assigning forms of the arithmetic operators, which `ff` and `group` need.

/// From `impl Op<Rhs> for Lhs`, derives `Op<&Rhs>`, and with a second pair of names the two
/// assigning forms.
macro_rules! forward {
    ([$($generics:tt)*] $lhs:ty, $rhs:ty: $op:ident::$method:ident) => {
        impl<$($generics)*> core::ops::$op<&$rhs> for $lhs {
            type Output = <$lhs as core::ops::$op<$rhs>>::Output;
            #[inline(always)]
            fn $method(self, rhs: &$rhs) -> Self::Output {
                core::ops::$op::$method(self, *rhs)
            }
        }
    };
    ([$($generics:tt)*] $lhs:ty, $rhs:ty: $op:ident::$method:ident, $assign:ident::$set:ident) => {
        $crate::operators::forward!([$($generics)*] $lhs, $rhs: $op::$method);
        impl<$($generics)*> core::ops::$assign<$rhs> for $lhs {
            #[inline(always)]
            fn $set(&mut self, rhs: $rhs) {
                *self = core::ops::$op::$method(*self, rhs);
            }
        }
        impl<$($generics)*> core::ops::$assign<&$rhs> for $lhs {
            #[inline(always)]
            fn $set(&mut self, rhs: &$rhs) {
                *self = core::ops::$op::$method(*self, *rhs);
            }
        }
    };
}

/// Derives `Sum` or `Product`, of values and of references, from an operator and its unit.
macro_rules! fold {
    ([$($generics:tt)*] $type:ty: $fold:ident::$method:ident, $unit:expr, $op:tt) => {
        impl<$($generics)*> core::iter::$fold for $type {
            fn $method<I: Iterator<Item = Self>>(items: I) -> Self {
                items.fold($unit, |total, item| total $op item)
            }
        }
        impl<'a, $($generics)*> core::iter::$fold<&'a $type> for $type {
            fn $method<I: Iterator<Item = &'a Self>>(items: I) -> Self {
                items.copied().$method()
            }
        }
    };
}

/// All that `ff::Field` asks for beyond `+`, `−` and `×` on values.
macro_rules! field_operators {
    ([$($generics:tt)*] $type:ty) => {
        $crate::operators::forward!([$($generics)*] $type, $type: Add::add, AddAssign::add_assign);
        $crate::operators::forward!([$($generics)*] $type, $type: Sub::sub, SubAssign::sub_assign);
        $crate::operators::forward!([$($generics)*] $type, $type: Mul::mul, MulAssign::mul_assign);
        $crate::operators::fold!([$($generics)*] $type: Sum::sum, Self::ZERO, +);
        $crate::operators::fold!([$($generics)*] $type: Product::product, Self::ONE, *);
    };
}

/// All that `group::Group` asks for beyond `+`, `−` and `× Fr` on values.
macro_rules! group_operators {
    ([$($generics:tt)*] $type:ty) => {
        $crate::operators::forward!([$($generics)*] $type, $type: Add::add, AddAssign::add_assign);
        $crate::operators::forward!([$($generics)*] $type, $type: Sub::sub, SubAssign::sub_assign);
        $crate::operators::forward!([$($generics)*] $type, Fr: Mul::mul, MulAssign::mul_assign);
        $crate::operators::fold!([$($generics)*] $type: Sum::sum, Self::IDENTITY, +);
    };
}

pub(crate) use {field_operators, fold, forward, group_operators};
