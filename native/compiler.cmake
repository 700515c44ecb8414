# What the compiler and its target can do: OPTIONS for every file, HAS_EXTENSIONS and HAS_WIDE_VECTORS.
include(CheckCXXSourceCompiles)

# GCC's options, as this compiler takes them: clang-cl wants a prefix.
function(gcc_options result)
  set(options ${ARGN})
  if(MSVC)
    list(TRANSFORM options PREPEND "/clang:")
  endif()
  set(${result} ${options} PARENT_SCOPE)
endfunction()

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set(HAS_EXTENSIONS ON)
  gcc_options(OPTIONS -O3 -Wall -Wextra)
elseif(MSVC)
  set(OPTIONS /permissive- /Zc:lambda)  # standard C++, in which lambdas see constants
endif()

# The compiler is asked, since CMAKE_SYSTEM_PROCESSOR can name the machine that builds. A universal build for macOS
# fails on its ARM half, and so gets the baseline alone.
check_cxx_source_compiles([[
  #if !defined(__x86_64__) || defined(_M_ARM64EC)
  #error The target is not x86-64.
  #elif defined(_WIN32) && !defined(__clang__)
  #error On Windows, GCC does not align the stack for wide vectors.
  #endif
  int main() {}
]] HAS_WIDE_VECTORS)
