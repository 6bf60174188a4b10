#pragma once

#include "python/Interpreter.h"

#include <qopt/study.h>

#include <stdexcept>
#include <tuple>

// Turns an ordinary C++ function into one of the module. Plain data is copied both ways, and the
// API's classes travel in capsules.

namespace qopt::python {

template <typename Type>
inline constexpr const char *capsuleName = nullptr;
template <>
inline constexpr const char *capsuleName<Expression> = "qopt.Expression";
template <>
inline constexpr const char *capsuleName<Model> = "qopt.Model";
template <>
inline constexpr const char *capsuleName<Options> = "qopt.Options";
template <>
inline constexpr const char *capsuleName<Program> = "qopt.Program";
template <>
inline constexpr const char *capsuleName<Session> = "qopt.Session";

template <typename Type>
concept Encapsulated = capsuleName<Type> != nullptr;

template <typename Type, template <typename...> typename Template>
inline constexpr bool isA = false;
template <template <typename...> typename Template, typename... Arguments>
inline constexpr bool isA<Template<Arguments...>, Template> = true;

template <typename Type>
concept Tuple = isA<Type, std::pair> || isA<Type, std::tuple>;

// Values.cpp
Value valueOf(PyObject *object);
Object objectOf(const Value &value);

// Results.cpp
Object objectOf(const Diagnostic &diagnostic);
Object objectOf(const Sample &sample);
Object objectOf(const Circuit &circuit);
Object objectOf(const Result &result);
Object objectOf(const Drawing &drawing);
Object objectOf(const StudyResult &result);
Object objectOf(const Signature &signature);
Object objectOf(const CallResult &result);

template <typename Number>
Number checked(Number number) {
  if (number == Number(-1) && PyErr_Occurred())
    throw Raised();
  return number;
}

template <Encapsulated Type>
Type &read(PyObject *object) {
  void *held = PyCapsule_GetPointer(object, capsuleName<Type>);
  if (!held)
    throw Raised();
  return *static_cast<Type *>(held);
}

template <typename Type>
  requires(!Encapsulated<Type>)
Type read(PyObject *object) {
  if constexpr (std::is_same_v<Type, PyObject *>) {
    return object;
  } else if constexpr (std::is_same_v<Type, Value>) {
    return valueOf(object);
  } else if constexpr (std::is_same_v<Type, bool>) {
    return checked(PyObject_IsTrue(object));
  } else if constexpr (std::is_integral_v<Type>) {
    return static_cast<Type>(checked(PyLong_AsLongLong(object)));
  } else if constexpr (std::is_same_v<Type, double>) {
    return checked(PyFloat_AsDouble(object));
  } else if constexpr (std::is_same_v<Type, std::string>) {
    Py_ssize_t size = 0;
    const char *text = PyUnicode_AsUTF8AndSize(object, &size);
    return text ? std::string(text, size) : throw Raised();
  } else if constexpr (isA<Type, std::optional>) {
    return object == Py_None ? Type() : read<typename Type::value_type>(object);
  } else if constexpr (isA<Type, std::map>) {
    const Object entries(PyMapping_Items(object));
    auto pairs =
        read<std::vector<std::pair<std::string, typename Type::mapped_type>>>(entries.get());
    return {std::make_move_iterator(pairs.begin()), std::make_move_iterator(pairs.end())};
  } else if constexpr (isA<Type, std::vector>) {
    const Object items(PySequence_Tuple(object));
    Type all;
    all.reserve(PyTuple_Size(items.get()));
    for (Py_ssize_t index = 0; index < PyTuple_Size(items.get()); ++index)
      all.push_back(read<typename Type::value_type>(PyTuple_GetItem(items.get(), index)));
    return all;
  } else {
    return [&]<size_t... Index>(std::index_sequence<Index...>) {
      return Type{read<std::tuple_element_t<Index, Type>>(
          Object(PySequence_GetItem(object, Index)).get())...};
    }(std::make_index_sequence<std::tuple_size_v<Type>>());
  }
}

template <Encapsulated Type>
Object capsuleOf(const Type &value) {
  auto held = std::make_unique<Type>(value);
  Object capsule(PyCapsule_New(held.get(), capsuleName<Type>, [](PyObject *dying) {
    Type *own = &read<Type>(dying);
    // A session waits for its thread, which may need the lock to free host functions.
    std::optional<Unlocked> unlocked;
    if (std::is_same_v<Type, Session>)
      unlocked.emplace();
    delete own;
  }));
  std::ignore = held.release();
  return capsule;
}

template <typename Type>
Object write(const Type &value) {
  if constexpr (std::is_same_v<Type, Object>) {
    return value;
  } else if constexpr (Encapsulated<Type>) {
    return capsuleOf(value);
  } else if constexpr (std::is_same_v<Type, bool>) {
    return Object(PyBool_FromLong(value));
  } else if constexpr (std::is_integral_v<Type>) {
    return Object(PyLong_FromLongLong(static_cast<long long>(value)));
  } else if constexpr (std::is_same_v<Type, double>) {
    return Object(PyFloat_FromDouble(value));
  } else if constexpr (std::is_convertible_v<Type, std::string_view>) {
    const std::string_view text = value;
    return Object(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
  } else if constexpr (isA<Type, std::optional>) {
    return value ? write(*value) : Object::none();
  } else if constexpr (isA<Type, std::map>) {
    Object entries(PyDict_New());
    for (const auto &[key, item] : value)
      checked(PyDict_SetItem(entries.get(), write(key).get(), write(item).get()));
    return entries;
  } else if constexpr (isA<Type, std::vector>) {
    Object items(PyList_New(0));
    for (const auto &item : value)
      checked(PyList_Append(items.get(), write(item).get()));
    return items;
  } else if constexpr (Tuple<Type>) {
    return std::apply(
        [](const auto &...items) {
          return Object(PyTuple_Pack(sizeof...(items), write(items).get()...));
        },
        value);
  } else {
    return objectOf(value);
  }
}

template <typename... Items>
Object tupleOf(const Items &...items) {
  return write(std::tie(items...));
}

/// A `SimpleNamespace` with these attributes.
Object recordOf(std::initializer_list<std::pair<const char *, Object>> fields);

/// Whether a function needs the GIL while it works.
enum class Gil : uint8_t { Held, Released };

template <auto Function, Gil Lock, typename Type = decltype(Function)>
struct Adapter;

template <auto Function, Gil Lock, typename Returned, typename... Parameters>
struct Adapter<Function, Lock, Returned (*)(Parameters...)> {
  template <size_t... Index>
  static Object apply(PyObject *const *given, std::index_sequence<Index...>) {
    std::tuple<decltype(read<std::remove_cvref_t<Parameters>>(nullptr))...> arguments{
        read<std::remove_cvref_t<Parameters>>(given[Index])...};
    const auto work = [&] {
      std::optional<Unlocked> unlocked;
      if (Lock == Gil::Released)
        unlocked.emplace();
      return std::apply(Function, arguments);
    };
    if constexpr (std::is_void_v<Returned>)
      return work(), Object::none();
    else
      return write(work());
  }

  static PyObject *call(PyObject * /*module*/, PyObject *const *given, Py_ssize_t count) {
    try {
      if (count != sizeof...(Parameters))
        raise(PyExc_TypeError, "this function takes another number of arguments");
      return apply(given, std::index_sequence_for<Parameters...>()).release();
    } catch (const Raised &) {
      return nullptr;
    } catch (const std::bad_alloc &) {
      return PyErr_NoMemory();
    } catch (const std::invalid_argument &error) {
      return PyErr_Format(PyExc_ValueError, "%s", error.what());
    } catch (const std::exception &error) {
      return PyErr_Format(PyExc_RuntimeError, "%s", error.what());
    }
  }
};

template <auto Function, Gil Lock = Gil::Held>
PyMethodDef bind(const char *name) {
  const auto call = reinterpret_cast<void (*)()>(&Adapter<+Function, Lock>::call);
  return {name, reinterpret_cast<PyCFunction>(call), METH_FASTCALL, nullptr};
}

} // namespace qopt::python
