cmake_minimum_required(VERSION 3.25)
project(research_plugins CXX)

find_package(qopt REQUIRED COMPONENTS plugin)
foreach(name FanIn Sparsify)
  add_library(${name} MODULE ${name}.cpp)
  target_link_libraries(${name} PRIVATE qopt::plugin)
endforeach()
