// Compiled once for each instruction set. This folder calls C's library but nothing of C++'s, since
// the linker could hand a wide copy of a shared inline function to a CPU that cannot run it.
#include "distances.hpp"
#include "passes.hpp"
#include "pricing.hpp"

extern const Kernels KERNELS = {extremes, farthest, values, mark, gram, linearise, worst};
