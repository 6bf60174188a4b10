find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

# On the limited API, so that one module serves Python 3.10 and later.
qopt_library(qopt_python_objects)
target_include_directories(qopt_python_objects SYSTEM PRIVATE ${Python3_INCLUDE_DIRS})
target_include_directories(qopt_python_objects PRIVATE ${PROJECT_SOURCE_DIR}/driver/include)
target_compile_definitions(qopt_python_objects PRIVATE Py_LIMITED_API=0x030A0000)
set_target_properties(qopt_python_objects PROPERTIES CXX_VISIBILITY_PRESET hidden)

add_library(qopt_python MODULE)
target_link_libraries(qopt_python PRIVATE qopt_python_objects qopt_shared)
set(package ${CMAKE_CURRENT_BINARY_DIR}/qopt)
set_target_properties(qopt_python PROPERTIES PREFIX "" OUTPUT_NAME _core SUFFIX .abi3.so
  LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH "$ORIGIN/../../lib;${CMAKE_INSTALL_RPATH}")

# With these links, the build's python/ folder holds the package as the wheel does.
file(GLOB entries CONFIGURE_DEPENDS qopt/[a-z]* qopt/*.py qopt/*.pyi)
file(MAKE_DIRECTORY ${package})
foreach(entry IN LISTS entries)
  get_filename_component(name ${entry} NAME)
  file(CREATE_LINK ${entry} ${package}/${name} SYMBOLIC)
endforeach()
# Python would prefer a module that an earlier build made for its own version.
file(GLOB stale ${package}/_core.cpython-*.so)
if(stale)
  file(REMOVE ${stale})
endif()
