// On x86-64 this file alone is compiled with -mavx2. It does without fused multiply-add, so that every processor gives
// the same bits.

#ifdef EIKOMESH_WITH_AVX2

#include "eikomesh/scheme/batch_loops.h"
#include "eikomesh/support/batch.h"

namespace eikomesh {

template <std::size_t N>
BatchKernels<N> avx2_kernels() {
  constexpr BatchKernels<N> kernels = BatchLoops<N, Batch<xsimd::batch<double, xsimd::avx2>>>::kernels("avx2");
  return kernels;
}

template BatchKernels<2> avx2_kernels();
template BatchKernels<3> avx2_kernels();

}  // namespace eikomesh

#endif
