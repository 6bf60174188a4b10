#pragma once

#include <interfaces/highs_c_api.h>

namespace qopt {

/// HiGHS's C interface. It is loaded at its first use, so that other runs start without it.
struct HighsLibrary {
  /// Throws `NotApplicable` if the library is missing.
  static const HighsLibrary &get();

  decltype(&Highs_create) create;
  decltype(&Highs_destroy) destroy;
  decltype(&Highs_setBoolOptionValue) setBool;
  decltype(&Highs_setIntOptionValue) setInt;
  decltype(&Highs_setDoubleOptionValue) setDouble;
  decltype(&Highs_passMip) passMip;
  decltype(&Highs_setSolution) setSolution;
  decltype(&Highs_setCallback) setCallback;
  decltype(&Highs_startCallback) startCallback;
  decltype(&Highs_setCallbackSolution) setCallbackSolution;
  decltype(&Highs_run) run;
  decltype(&Highs_getModelStatus) getModelStatus;
  decltype(&Highs_getIntInfoValue) getIntInfo;
  decltype(&Highs_getDoubleInfoValue) getDoubleInfo;
  decltype(&Highs_getSolution) getSolution;
};

} // namespace qopt
