#include "eikomesh/medium/drift.h"

#include <Eigen/Eigenvalues>

namespace eikomesh {

Navigation navigation_of(const Mat<3>& velocity, const Vec<3>& one_form) {
  if (one_form.isZero(0)) return {velocity};
  const double slack = 1 - (velocity * one_form).squaredNorm();
  const Vec<3> drift = -velocity * (velocity * one_form) / slack;
  const Eigen::Matrix3d square = velocity * velocity / slack + drift * drift.transpose();
  return {Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(square).operatorSqrt(), drift};
}

}  // namespace eikomesh
