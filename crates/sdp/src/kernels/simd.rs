//! One source for both precisions and for every vector width, chosen at run time.

use std::ops::{Add, AddAssign, Deref, DerefMut, Div, Mul, Neg, Sub};

use bytemuck::Pod;
use pulp::Simd;

/// Vectors, and columns of matrices, are padded with zeros to a multiple of this many numbers.
pub const PADDING: usize = 16;

pub fn padded(len: usize) -> usize {
    len.next_multiple_of(PADDING)
}

/// The widest instruction set of this processor.
#[cfg(not(test))]
#[inline(always)]
pub fn instruction_set() -> pulp::Arch {
    pulp::Arch::new()
}
#[cfg(test)]
pub use super::tests::instruction_set;

/// Runs `body` with `simd` bound to the widest instruction set,
/// or with `narrow` to one of at most 256 bits.
/// Whatever the body calls must be inlined to benefit.
macro_rules! vectorised {
    (|$simd:ident| $body:expr) => {
        vectorised!(@choose $simd, $body, |widest| widest)
    };
    (narrow |$simd:ident| $body:expr) => {
        vectorised!(@choose $simd, $body, |widest| *widest)
    };
    (@choose $simd:ident, $body:expr, |$widest:ident| $used:expr) => {
        match $crate::kernels::simd::instruction_set() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4($widest) => {
                let $simd = $used;
                vectorised!(@within $widest, $body)
            }
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3($simd) => vectorised!(@within $simd, $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon($simd) => vectorised!(@within $simd, $body),
            _ => {
                let $simd = pulp::Scalar::new();
                $body
            }
        }
    };
    (@within $set:ident, $body:expr) => {
        pulp::Simd::vectorize(
            $set,
            $crate::kernels::simd::once(
                #[inline(always)]
                || $body,
            ),
        )
    };
}
pub(crate) use vectorised;

/// Runs `body` on panels that cover `rows`,
/// with `row` the first and the constant `PACKS` the height.
macro_rules! by_panels {
    ($rows:expr, $lanes:expr, |$row:ident, $packs:ident| $body:expr) => {
        let mut $row = 0;
        while $row < $rows {
            $row += $lanes
                * match ($rows - $row) / $lanes {
                    1 => by_panels!($packs = 1, $body),
                    2 => by_panels!($packs = 2, $body),
                    3 | 5 | 6 => by_panels!($packs = 3, $body),
                    _ => by_panels!($packs = 4, $body),
                };
        }
    };
    ($packs:ident = $height:literal, $body:expr) => {{
        const $packs: usize = $height;
        $body;
        $packs
    }};
}
pub(crate) use by_panels;

/// Makes a closure `FnOnce` alone. Any other kind is called through a shim that stops inlining.
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(body: F) -> F {
    body
}

/// Single or double precision.
pub trait Real:
    faer::traits::RealField
    + Pod
    + Default
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
{
    type Register<S: Simd>: Pod;
    const ZERO: Self;
    const ONE: Self;
    const ROUNDING: f64;
    const IS_SINGLE: bool = size_of::<Self>() == 4;
    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Register<S>;
    fn lanewise<S: Simd>(
        simd: S,
        op: Op,
        a: Self::Register<S>,
        b: Self::Register<S>,
    ) -> Self::Register<S>;
    fn fused<S: Simd>(
        simd: S,
        a: Self::Register<S>,
        b: Self::Register<S>,
        c: Self::Register<S>,
    ) -> Self::Register<S>;
    fn total<S: Simd>(simd: S, a: Self::Register<S>) -> Self;
}

/// An operation on two registers.
#[derive(Clone, Copy)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Max,
    /// The square root of `a`.
    Root,
    /// `a` where `b` is positive, else zero.
    Mask,
}

macro_rules! real {
    ($float:ty, $register:ident, $splat:ident, $add:ident, $sub:ident,
     $mul:ident, $div:ident, $max:ident, $root:ident,
     $greater:ident, $select:ident, $fused:ident, $total:ident) => {
        impl Real for $float {
            type Register<S: Simd> = S::$register;
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const ROUNDING: f64 = <$float>::EPSILON as f64;
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $float
            }
            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$register {
                simd.$splat(value)
            }
            #[inline(always)]
            fn lanewise<S: Simd>(
                simd: S,
                op: Op,
                a: S::$register,
                b: S::$register,
            ) -> S::$register {
                let zero = simd.$splat(0.0);
                match op {
                    Op::Add => simd.$add(a, b),
                    Op::Sub => simd.$sub(a, b),
                    Op::Mul => simd.$mul(a, b),
                    Op::Div => simd.$div(a, b),
                    Op::Max => simd.$max(a, b),
                    Op::Root => simd.$root(a),
                    Op::Mask => simd.$select(simd.$greater(b, zero), a, zero),
                }
            }
            #[inline(always)]
            fn fused<S: Simd>(
                simd: S,
                a: S::$register,
                b: S::$register,
                c: S::$register,
            ) -> S::$register {
                simd.$fused(a, b, c)
            }
            #[inline(always)]
            fn total<S: Simd>(simd: S, a: S::$register) -> Self {
                simd.$total(a)
            }
        }
    };
}
real! { f32, f32s, splat_f32s, add_f32s, sub_f32s, mul_f32s, div_f32s, max_f32s, sqrt_f32s,
greater_than_f32s, select_f32s, mul_add_e_f32s, reduce_sum_f32s }
real! { f64, f64s, splat_f64s, add_f64s, sub_f64s, mul_f64s, div_f64s, max_f64s, sqrt_f64s,
greater_than_f64s, select_f64s, mul_add_e_f64s, reduce_sum_f64s }

/// A register full of numbers, with arithmetic lane by lane.
#[derive(Clone, Copy)]
pub struct Pack<T: Real, S: Simd>(pub S, pub T::Register<S>);

impl<T: Real, S: Simd> Pack<T, S> {
    pub const LANES: usize = size_of::<T::Register<S>>() / size_of::<T>();

    #[inline(always)]
    pub fn splat(simd: S, value: T) -> Self {
        Self(simd, T::splat(simd, value))
    }

    #[inline(always)]
    pub fn load(simd: S, from: &[T], at: usize) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[at..at + Self::LANES])))
    }

    #[inline(always)]
    pub fn store(self, to: &mut [T], at: usize) {
        to[at..at + Self::LANES].copy_from_slice(bytemuck::cast_slice(&[self.1]));
    }

    /// Several packs in a row.
    #[inline(always)]
    pub fn load_panel<const PACKS: usize>(simd: S, from: &[T], at: usize) -> [Self; PACKS] {
        let from = &from[at..][..PACKS * Self::LANES];
        let mut panel = [Self::splat(simd, T::ZERO); PACKS];
        for pack in 0..PACKS {
            panel[pack] = Self::load(simd, from, pack * Self::LANES);
        }
        panel
    }

    #[inline(always)]
    pub fn store_panel<const PACKS: usize>(panel: [Self; PACKS], to: &mut [T], at: usize) {
        let to = &mut to[at..][..PACKS * Self::LANES];
        for pack in 0..PACKS {
            panel[pack].store(to, pack * Self::LANES);
        }
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0, T::fused(self.0, self.1, factor.1, addend.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0, T::lanewise(self.0, Op::Max, self.1, other.1))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.max(Self::splat(self.0, T::ZERO) - self)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, T::lanewise(self.0, Op::Root, self.1, self.1))
    }

    #[inline(always)]
    pub fn where_positive(self, test: Self) -> Self {
        Self(self.0, T::lanewise(self.0, Op::Mask, self.1, test.1))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        T::total(self.0, self.1).wide()
    }
}

macro_rules! operator {
    ($($name:ident $method:ident),+) => {$(
        impl<T: Real, S: Simd> $name for Pack<T, S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, T::lanewise(self.0, Op::$name, self.1, other.1))
            }
        }
    )+};
}
operator!(Add add, Sub sub, Mul mul, Div div);

/// The numbers in a pack of the widest instruction set.
pub fn pack_width<T: Real>() -> usize {
    vectorised!(|simd| size_of_val(&T::splat(simd, T::ZERO)) / size_of::<T>())
}

/// The offsets at which the packs of a padded vector start.
#[inline(always)]
pub fn offsets<T: Real, S: Simd>(_: S, vector: &[T]) -> impl Iterator<Item = usize> + use<T, S> {
    (0..vector.len() / Pack::<T, S>::LANES).map(|pack| pack * Pack::<T, S>::LANES)
}

/// The inner product of two padded vectors. Short runs are summed apart, to keep the digits.
pub fn dot<T: Real>(a: &[T], b: &[T]) -> f64 {
    vectorised!(|simd| {
        let mut total = 0.0;
        for (a, b) in a.chunks(512).zip(b.chunks(512)) {
            // Four sums take turns, so that no step waits for the one before.
            let mut sums = [Pack::splat(simd, T::ZERO); 4];
            for at in offsets(simd, a) {
                sums = [
                    sums[1],
                    sums[2],
                    sums[3],
                    Pack::load(simd, a, at).mul_add(Pack::load(simd, b, at), sums[0]),
                ];
            }
            total += (sums[0] + sums[1] + (sums[2] + sums[3])).sum();
        }
        total
    })
}

/// ‖a - b‖², for padded vectors.
pub fn squared_distance<T: Real>(a: &[T], b: &[T]) -> f64 {
    vectorised!(|simd| {
        let mut sum = Pack::splat(simd, T::ZERO);
        for at in offsets(simd, a) {
            let difference = Pack::load(simd, a, at) - Pack::load(simd, b, at);
            sum = difference.mul_add(difference, sum);
        }
        sum.sum()
    })
}

/// `out = x·a + y·b`, for padded vectors.
pub fn combine<T: Real>(out: &mut [T], x: f64, a: &[T], y: f64, b: &[T]) {
    vectorised!(|simd| {
        let x = Pack::splat(simd, T::of(x));
        let y = Pack::splat(simd, T::of(y));
        for at in offsets(simd, out) {
            x.mul_add(Pack::load(simd, a, at), y * Pack::load(simd, b, at)).store(out, at);
        }
    })
}

/// `to += factor · from`, for padded vectors.
#[inline(always)]
pub fn add_multiple<T: Real, S: Simd>(simd: S, to: &mut [T], factor: T, from: &[T]) {
    let factor = Pack::splat(simd, factor);
    let from = &from[..to.len()];
    for at in offsets(simd, from) {
        Pack::load(simd, from, at).mul_add(factor, Pack::load(simd, to, at)).store(to, at);
    }
}

/// A vector that starts on a cache line.
pub struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Real> Aligned<T> {
    pub fn zeros(len: usize) -> Self {
        let mut storage = vec![T::ZERO; len + PADDING];
        let start = storage.as_ptr().align_offset(64).min(PADDING);
        storage.truncate(start + len);
        Self { storage, start }
    }

    /// A copy in this precision.
    pub fn converted<U: Real>(values: &[U]) -> Self {
        let mut copy = Self::zeros(values.len());
        for (to, from) in copy.iter_mut().zip(values) {
            *to = T::of(from.wide());
        }
        copy
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
