cmake_minimum_required(VERSION 3.18)
project(minzone LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

nanobind_add_module(_native NOMINSIZE native/module.cpp)
target_compile_options(_native PRIVATE -O3 -Wall -Wextra)
target_link_libraries(_native PRIVATE Threads::Threads)

# The kernels are compiled once for each instruction set; the module picks one at run time.
function(add_kernels name lanes)
  add_library(${name} OBJECT native/kernels/kernels.cpp)
  target_compile_definitions(${name} PRIVATE KERNELS=${name} LANES=${lanes})
  target_compile_options(${name} PRIVATE -O3 -Wall -Wextra -fno-math-errno -fvisibility=hidden ${ARGN})
  target_link_libraries(_native PRIVATE ${name})
endfunction()

add_kernels(baseline 2)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(avx2 4 -mavx2 -mfma)
  add_kernels(avx512 8 -mavx512f -mavx512dq -mfma -mprefer-vector-width=512)
  target_compile_definitions(_native PRIVATE WIDE_KERNELS)
endif()

install(TARGETS _native LIBRARY DESTINATION minzone)
