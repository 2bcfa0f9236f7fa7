find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)

add_library(eikomesh_test_support STATIC)
eikomesh_set_defaults(eikomesh_test_support)
eikomesh_add_sources(eikomesh_test_support "${CMAKE_CURRENT_SOURCE_DIR}/support")
target_include_directories(eikomesh_test_support PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(eikomesh_test_support PUBLIC eikomesh::core Boost::unit_test_framework)

# One program for each folder, which mirrors the folder of src/eikomesh with the same name.
function(eikomesh_add_test folder library)
  if(NOT TARGET ${library} OR NOT IS_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
    return()
  endif()
  add_executable(test_${folder})
  eikomesh_set_defaults(test_${folder})
  eikomesh_add_sources(test_${folder} "${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
  target_link_libraries(test_${folder} PRIVATE eikomesh_test_support ${library})
  target_compile_definitions(test_${folder} PRIVATE EIKOMESH_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_test(NAME ${folder} COMMAND test_${folder})
endfunction()

foreach(folder IN ITEMS mesh locator medium scheme solver analysis adapt shading)
  eikomesh_add_test(${folder} eikomesh::core)
endforeach()
target_link_libraries(test_solver PRIVATE TBB::tbb)
target_link_libraries(test_adapt PRIVATE TBB::tbb)
foreach(folder IN ITEMS mesher io problem)
  eikomesh_add_test(${folder} eikomesh::${folder})
endforeach()
eikomesh_add_test(plot eikomesh::io)

# The tests of the command are Python's. Debian's interpreter comes first, because it sees Debian's packages.
if(TARGET eikomesh)
  find_program(EIKOMESH_TEST_PYTHON python3 HINTS /usr/bin)
  add_test(NAME cli COMMAND "${EIKOMESH_TEST_PYTHON}" -B -m pytest -q "${CMAKE_CURRENT_SOURCE_DIR}/cli")
  set_tests_properties(cli PROPERTIES ENVIRONMENT "EIKOMESH_PROGRAM=$<TARGET_FILE:eikomesh>")
endif()

if(TARGET eikomesh AND EIKOMESH_INSTALL)
  add_test(NAME package COMMAND "${EIKOMESH_TEST_PYTHON}" -B -m pytest -q "${CMAKE_CURRENT_SOURCE_DIR}/package")
  set_tests_properties(package PROPERTIES ENVIRONMENT "EIKOMESH_BUILD=${PROJECT_BINARY_DIR};CXX=${CMAKE_CXX_COMPILER}")
  # That test builds this program against the installed package. The target tells clang-tidy how it is compiled.
  add_executable(program_0.1 EXCLUDE_FROM_ALL package/program_0.1/main.cpp)
  eikomesh_set_defaults(program_0.1)
  target_link_libraries(program_0.1 PRIVATE eikomesh::mesher eikomesh::io eikomesh::problem)
endif()

if(TARGET eikomesh_python)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  add_test(NAME python COMMAND Python::Interpreter -m pytest -q "${CMAKE_CURRENT_SOURCE_DIR}/python")
  # Compiled files go to the build folder, so that the tests' many interpreters start quickly and the sources stay clean.
  set_tests_properties(python PROPERTIES
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PYTHONPYCACHEPREFIX=${PROJECT_BINARY_DIR}/pycache")
endif()

if(TARGET eikomesh::problem)
  add_subdirectory("${PROJECT_SOURCE_DIR}/tools/studies" studies)
endif()
