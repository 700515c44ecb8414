// Which wide instructions an x86-64 processor has, and its system allows. It asks the processor itself, since
// __builtin_cpu_supports needs a library that Clang does not link on Windows.
#pragma once
#include <cpuid.h>

struct Processor {
    bool avx2 = false, avx512 = false;  // each with FMA

    Processor() {
        const auto has = [](unsigned word, unsigned bits) { return (word & bits) == bits; };
        unsigned a, b, c, d;
        if (!__get_cpuid(1, &a, &b, &c, &d) || !has(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return;
        if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return;
        constexpr unsigned AVX_REGISTERS = 0x06, AVX512_REGISTERS = 0xE0;
        unsigned saved;  // the registers that the system saves when it switches threads
        __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
        avx2 = has(saved, AVX_REGISTERS) && has(b, bit_AVX2);
        avx512 = avx2 && has(saved, AVX512_REGISTERS) && has(b, bit_AVX512F | bit_AVX512DQ);
    }
};
