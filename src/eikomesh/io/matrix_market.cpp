#include "eikomesh/io/matrix_market.h"

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/output.h"

namespace eikomesh {

void write_matrix_market(const std::filesystem::path& path, const Jacobian& matrix) {
  write_file(path, [&](std::ostream& out) {
    out << "%%MatrixMarket matrix coordinate real general\n"
        << matrix.rows() << ' ' << matrix.cols() << ' ' << matrix.nonZeros() << '\n';
    for (Eigen::Index row = 0; row < matrix.outerSize(); ++row) {
      for (Jacobian::InnerIterator entry(matrix, row); entry; ++entry) {
        out << row + 1 << ' ' << entry.col() + 1 << ' ';
        io::write_number(out, entry.value());
        out << '\n';
      }
    }
  });
}

}  // namespace eikomesh
