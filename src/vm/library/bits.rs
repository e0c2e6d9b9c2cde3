//! The functions of one integer that count or move its bits.

use super::call::{Answer, Call};
use super::table::{Part, integer};
use crate::lang::library::Fold;
use crate::vm::doubt::Doubt;

pub const PARTS: &[Part] = &[
    Part {
        header: "stddef.h",
        rows: &[
            integer(
                "int __builtin_popcount(unsigned n);
                 int __builtin_popcountl(unsigned long n);
                 int __builtin_popcountll(unsigned long long n)",
                |n| Some(n.count_ones().into()),
            ),
            integer(
                "int __builtin_parity(unsigned n);
                 int __builtin_parityl(unsigned long n);
                 int __builtin_parityll(unsigned long long n)",
                |n| Some((n.count_ones() & 1).into()),
            ),
            integer(
                "int __builtin_ctz(unsigned nonzero);
                 int __builtin_ctzl(unsigned long nonzero);
                 int __builtin_ctzll(unsigned long long nonzero)",
                |n| (n != 0).then(|| n.trailing_zeros().into()),
            ),
            integer("int __builtin_clz(unsigned nonzero)", |n| {
                Some(31 - u64::from(n.checked_ilog2()?))
            }),
            integer(
                "int __builtin_clzl(unsigned long nonzero);
                 int __builtin_clzll(unsigned long long nonzero)",
                |n| Some(63 - u64::from(n.checked_ilog2()?)),
            ),
            integer("int __builtin_clrsb(int n)", |n| Some(spare_sign_bits(n) - 32)),
            integer("int __builtin_clrsbl(long n); int __builtin_clrsbll(long long n)", |n| {
                Some(spare_sign_bits(n))
            }),
            integer("unsigned short __builtin_bswap16(unsigned short n)", swap_two),
            integer("unsigned __builtin_bswap32(unsigned n)", swap_four),
            integer("unsigned long __builtin_bswap64(unsigned long n)", |n| Some(n.swap_bytes())),
        ],
    },
    Part {
        header: "strings.h",
        rows: &[integer("int ffs(int n); int ffsl(long n); int ffsll(long long n)", |n| {
            Some(if n == 0 { 0 } else { u64::from(n.trailing_zeros()) + 1 })
        })],
    },
    Part {
        header: "netinet/in.h",
        rows: &[
            integer("uint16_t htons(uint16_t n); uint16_t ntohs(uint16_t n)", swap_two),
            integer("uint32_t htonl(uint32_t n); uint32_t ntohl(uint32_t n)", swap_four),
        ],
    },
];

fn swap_two(n: u64) -> Option<u64> {
    Some((n as u16).swap_bytes().into())
}

fn swap_four(n: u64) -> Option<u64> {
    Some((n as u32).swap_bytes().into())
}

/// How many bits after the first are the same as it.
fn spare_sign_bits(n: u64) -> u64 {
    u64::from(n.leading_zeros().max(n.leading_ones())) - 1
}

pub fn apply(call: &mut Call<'_>, function: Fold) -> Answer {
    let result = function(call.size(0)).unwrap_or_else(|| {
        call.state.warn(call.code, Doubt::NoBits);
        call.function.signature.parameters.first().and_then(|ty| ty.size()).unwrap_or(0) * 8
    });
    (result as i64).into()
}
