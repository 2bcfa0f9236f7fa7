include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(eikomesh_package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/eikomesh")

# eikomesh_install_library(NAME header...) installs eikomesh::NAME, if it is built, as a component of the package.
# The headers listed here are the public ones: they include no others, and docs/cpp-api.md describes them.
function(eikomesh_install_library name)
  if(NOT TARGET eikomesh_${name})
    return()
  endif()
  set_target_properties(eikomesh_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS eikomesh_${name} EXPORT eikomesh-${name} INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  install(EXPORT eikomesh-${name} NAMESPACE eikomesh:: FILE ${name}-targets.cmake DESTINATION "${eikomesh_package_dir}")
  foreach(header IN LISTS ARGN)
    cmake_path(GET header PARENT_PATH folder)
    install(FILES "${PROJECT_SOURCE_DIR}/src/eikomesh/${header}"
            DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/eikomesh/${folder}")
  endforeach()
endfunction()

eikomesh_install_library(core
  error.h
  support/message.h support/place.h support/point.h support/spelling.h support/stopwatch.h
  mesh/bisect.h mesh/cut.h mesh/geometry.h mesh/grid.h mesh/groups.h mesh/mesh.h mesh/point.h mesh/quality.h
  mesh/repair/repair.h mesh/subdivide.h
  locator/locator.h
  medium/field.h medium/medium.h medium/raster.h
  discretisation/options.h sources/source.h
  solver/derivatives.h solver/options.h solver/paper_map.h solver/solution.h solver/solver.h solver/source.h
  analysis/convergence.h analysis/estimate.h analysis/norms.h analysis/path.h analysis/sampling.h
  analysis/sensitivity.h analysis/table.h
  adapt/adapt.h adapt/implied_curves.h
  shading/image.h shading/shading.h)
eikomesh_install_library(mesher mesher/domain.h mesher/triangulate.h)
eikomesh_install_library(io
  io/csv.h io/input.h io/matrix_market.h io/mesh_file.h io/outline_file.h io/output.h io/path_file.h io/plot/plot.h
  io/progress_file.h io/raster_file.h io/shot_record.h io/stored_labels.h io/vtk_cells.h io/vtk_writer.h
  plot/convergence_plot.h plot/plot.h plot/relief_plot.h)
eikomesh_install_library(problem problem/formula.h problem/groups.h problem/problem.h problem/run.h problem/study.h)

# A program that is written against any release works with every later one, whatever its number.
write_basic_package_version_file("${PROJECT_BINARY_DIR}/eikomesh-config-version.cmake" COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_SOURCE_DIR}/tools/cmake/eikomesh-config.cmake" "${PROJECT_BINARY_DIR}/eikomesh-config-version.cmake"
        DESTINATION "${eikomesh_package_dir}")

if(TARGET eikomesh)
  install(TARGETS eikomesh)
  install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs" "${PROJECT_SOURCE_DIR}/meshes" DESTINATION "${CMAKE_INSTALL_DOCDIR}"
          PATTERN __pycache__ EXCLUDE)
  install(FILES "${PROJECT_SOURCE_DIR}/README.md" DESTINATION "${CMAKE_INSTALL_DOCDIR}" OPTIONAL)
endif()

# `copyright` is where Debian's tools look for a package's licence.
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" "${PROJECT_SOURCE_DIR}/CITATION.cff"
              "${PROJECT_SOURCE_DIR}/tools/cmake/copyright" DESTINATION "${CMAKE_INSTALL_DOCDIR}")
