find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

Python_add_library(eikomesh_python MODULE WITH_SOABI)
eikomesh_set_defaults(eikomesh_python)
eikomesh_add_sources(eikomesh_python "${CMAKE_CURRENT_SOURCE_DIR}/native")
target_compile_definitions(eikomesh_python PRIVATE EIKOMESH_VERSION="${PROJECT_VERSION}")
target_link_libraries(eikomesh_python PRIVATE
  eikomesh::problem eikomesh::io eikomesh::mesher pybind11::headers TBB::tbb)

# The bindings only pass calls on, so they are built for a short compile time: pybind11 is parsed once.
target_compile_options(eikomesh_python PRIVATE $<$<CONFIG:Release>:-Og>)
set(package "${PROJECT_BINARY_DIR}/python/eikomesh")
set_target_properties(eikomesh_python PROPERTIES
  UNITY_BUILD ON OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY "$<1:${package}>"
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

# Another module in the same process may hold other versions of Eigen, CGAL or VTK, so their templates stay private.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(eikomesh_python PRIVATE "LINKER:--exclude-libs,ALL")
endif()

# With build/python on PYTHONPATH, the module can be imported without being installed.
file(GLOB files CONFIGURE_DEPENDS eikomesh/*.py eikomesh/*.pyi eikomesh/py.typed)
file(MAKE_DIRECTORY "${package}")
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK "${file}" "${package}/${name}" SYMBOLIC COPY_ON_ERROR)
endforeach()

if(SKBUILD)
  # Beside the module, the command finds a wheel's libraries and font wherever pip puts its scripts.
  install(TARGETS eikomesh_python eikomesh DESTINATION eikomesh)
  install(FILES _eikomesh_command.py DESTINATION .)
endif()
