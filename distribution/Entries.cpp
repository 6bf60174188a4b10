// What the wheel's launchers call. The linker adds `qopt_main`, as another name of `main`.
#include "driver/OptMain.h"
#include "driver/import/TranslateMain.h"

extern "C" int qopt_opt_main(int argc, char **argv) { return qopt::optMain(argc, argv); }

extern "C" int qopt_translate_main(int argc, char **argv) {
  return qopt::translateMain(argc, argv);
}
