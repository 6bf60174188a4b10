#include "driver/import/TranslateMain.h"

int main(int argc, char **argv) { return qopt::translateMain(argc, argv); }
