find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

Python3_add_library(qopt_python MODULE WITH_SOABI Module.cpp)
target_link_libraries(qopt_python PRIVATE qopt_options qopt_shared pybind11::headers)
set(package ${CMAKE_CURRENT_BINARY_DIR}/qopt)
set_target_properties(qopt_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH $ORIGIN/lib)

if(SKBUILD)
  install(TARGETS qopt_python DESTINATION .)
else()
  # With these links, the build's python/ folder holds the package as the wheel does.
  file(GLOB entries CONFIGURE_DEPENDS qopt/[a-z]* qopt/*.py qopt/*.pyi)
  file(MAKE_DIRECTORY ${package})
  foreach(entry IN LISTS entries CMAKE_LIBRARY_OUTPUT_DIRECTORY CMAKE_RUNTIME_OUTPUT_DIRECTORY)
    get_filename_component(name ${entry} NAME)
    file(CREATE_LINK ${entry} ${package}/${name} SYMBOLIC)
  endforeach()
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/qopt_command ${package}_command SYMBOLIC)
endif()
