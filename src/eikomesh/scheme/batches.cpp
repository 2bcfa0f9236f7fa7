#include "eikomesh/scheme/batches.h"

#include <vector>

#include "eikomesh/scheme/batch_loops.h"

// xsimd has vectors of doubles for these, and every such processor has them.
#if defined(__SSE2__) || defined(__aarch64__)
#define EIKOMESH_HAS_BATCHES
#include "eikomesh/support/batch.h"
#endif

namespace eikomesh {

template <std::size_t N>
std::span<const BatchKernels<N>> batch_kernels() {
  static const std::vector<BatchKernels<N>> supported = [] {
    std::vector<BatchKernels<N>> kernels;
#ifdef EIKOMESH_WITH_AVX2
    if (__builtin_cpu_supports("avx2")) kernels.push_back(avx2_kernels<N>());
#endif
#ifdef EIKOMESH_HAS_BATCHES
    kernels.push_back(BatchLoops<N, Batch<xsimd::batch<double>>>::kernels(xsimd::default_arch::name()));
#endif
    kernels.push_back(BatchLoops<N, double>::kernels("scalar"));
    return kernels;
  }();
  return supported;
}

template std::span<const BatchKernels<2>> batch_kernels();
template std::span<const BatchKernels<3>> batch_kernels();

}  // namespace eikomesh
