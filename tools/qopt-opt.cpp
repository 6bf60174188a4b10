#include "driver/OptMain.h"

int main(int argc, char **argv) { return qopt::optMain(argc, argv); }
