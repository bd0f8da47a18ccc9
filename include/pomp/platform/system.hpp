// What each system asks of compiled code: which compilers serve, how a symbol is shared, and how
// vectors are kept on the stack.
#pragma once

#ifdef _MSC_VER
#error "pomp does not build with MSVC: use g++ of MinGW-w64, which Rtools and MSYS2 have"
#endif

// POMP_SHOWN marks a function that the host of a shared library looks up by name.
#ifdef _WIN32
#define POMP_SHOWN [[gnu::used, gnu::dllexport]]
#else
#define POMP_SHOWN [[gnu::used, gnu::visibility("default")]]
#endif

// On Windows g++ aligns the stack to 16 bytes, and yet moves wider vectors to it as if they were
// aligned (GCC bug 54412). The assembler is told to use the unaligned moves, which are as fast.
#if defined(_WIN32) && defined(__AVX__) && !defined(__clang__)
asm(R"(
.ifndef .Lpomp_unaligned_moves
.set .Lpomp_unaligned_moves, 1
.macro vmovapd operands:vararg
  vmovupd \operands
.endm
.macro vmovaps operands:vararg
  vmovups \operands
.endm
.macro vmovdqa operands:vararg
  vmovdqu \operands
.endm
.macro vmovdqa32 operands:vararg
  vmovdqu32 \operands
.endm
.macro vmovdqa64 operands:vararg
  vmovdqu64 \operands
.endm
.endif
)");
#endif
