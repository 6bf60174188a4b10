cmake_minimum_required(VERSION 3.25)
project(drop_idle_cnots CXX)

find_package(qopt REQUIRED COMPONENTS plugin)
add_library(DropIdleCnots MODULE DropIdleCnots.cpp)
target_link_libraries(DropIdleCnots PRIVATE qopt::plugin)
