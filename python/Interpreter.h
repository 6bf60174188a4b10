#pragma once

#include <Python.h>

#include <unistd.h>

#include <exception>
#include <utility>

// References, errors and the lock of the interpreter, on the limited API.

namespace qopt::python {

/// Says that a Python exception has been set.
struct Raised : std::exception {};

[[noreturn]] inline void raise(PyObject *type, const char *message) {
  PyErr_SetString(type, message);
  throw Raised();
}

/// Owns one reference.
class Object {
public:
  /// Takes over what a call of the C API has returned, and throws if that has failed.
  explicit Object(PyObject *made) : object(made) {
    if (!made)
      throw Raised();
  }
  Object(const Object &other) : object(Py_NewRef(other.object)) {}
  Object &operator=(const Object &) = delete;
  ~Object() { Py_XDECREF(object); }

  static Object borrowed(PyObject *object) { return Object(Py_XNewRef(object)); }
  static Object none() { return borrowed(Py_None); }

  PyObject *get() const { return object; }
  PyObject *release() { return std::exchange(object, nullptr); }

private:
  PyObject *object;
};

/// An interpreter that is exiting ends each thread that asks for its lock. That would unwind
/// through destructors that need the lock, so the thread sleeps until the process ends.
template <typename Acquire>
void acquireOrSleep(Acquire acquire) {
  try {
    acquire();
  } catch (...) {
    while (true)
      pause();
  }
}

/// Holds the GIL, on any thread.
class Locked {
public:
  Locked() {
    acquireOrSleep([this] { state = PyGILState_Ensure(); });
  }
  Locked(const Locked &) = delete;
  ~Locked() { PyGILState_Release(state); }

private:
  PyGILState_STATE state{};
};

/// Lets other threads have the GIL.
class Unlocked {
public:
  Unlocked() = default;
  Unlocked(const Unlocked &) = delete;
  ~Unlocked() {
    acquireOrSleep([this] { PyEval_RestoreThread(state); });
  }

private:
  PyThreadState *state = PyEval_SaveThread();
};

} // namespace qopt::python
