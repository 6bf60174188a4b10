#include "python/Binding.h"

#include <cstring>

// What Python has no type for travels as a tuple that starts with a tag. Lists are never tuples.

namespace qopt::python {
namespace {

/// By the alternatives of `PackedArray::items`, as numpy names them.
constexpr std::array itemTypes{"int64", "float64", "bool", "complex128"};

std::string takeException() {
  PyObject *type = nullptr;
  PyObject *error = nullptr;
  PyObject *traceback = nullptr;
  PyErr_Fetch(&type, &error, &traceback);
  PyErr_NormalizeException(&type, &error, &traceback);
  Py_XDECREF(type);
  Py_XDECREF(traceback);
  try {
    return read<std::string>(Object(PyObject_Repr(Object(error).get())).get());
  } catch (const Raised &) {
    PyErr_Clear();
    return "an exception that cannot be shown";
  }
}

/// qopt calls, copies and frees it on its own thread, which does not hold the GIL.
Value::Function hostFunctionOf(PyObject *callable) {
  const std::shared_ptr<PyObject> held(Py_NewRef(callable), [](PyObject *object) {
    const Locked locked;
    Py_DECREF(object);
  });
  return [held](const Value::List &arguments) {
    const Locked locked;
    try {
      const Object given(PyList_AsTuple(write(arguments).get()));
      const Object answer(PyObject_CallObject(held.get(), given.get()));
      return answer.get() == Py_None ? Value("None") : valueOf(answer.get());
    } catch (const Raised &) {
      throw std::runtime_error(takeException());
    }
  };
}

Value realsIn(PyObject *bytes) {
  std::vector<double> reals(checked(PyBytes_Size(bytes)) / sizeof(double));
  std::copy_n(PyBytes_AsString(bytes), reals.size() * sizeof(double),
              reinterpret_cast<char *>(reals.data()));
  return PackedArray{{reals.size()}, std::move(reals)};
}

Value taggedValue(PyObject *tuple) {
  const auto item = [&](Py_ssize_t index) {
    return Object::borrowed(PyTuple_GetItem(tuple, index)).get();
  };
  const auto tag = read<std::string>(item(0));
  if (tag == "reals")
    return realsIn(item(1));
  if (tag == "model")
    return read<Model>(item(1));
  return Graph{read<decltype(Graph::nodes)>(item(1)), read<decltype(Graph::edges)>(item(2)),
               read<std::vector<double>>(item(3)), read<std::vector<double>>(item(4)),
               read<std::vector<std::string>>(item(5))};
}

Object arrayOf(const PackedArray &array) {
  const auto bytesOf = [](const auto &items) {
    return Object(PyByteArray_FromStringAndSize(reinterpret_cast<const char *>(items.data()),
                                                items.size() * sizeof(items[0])));
  };
  return tupleOf("array", itemTypes.at(array.items.index()), array.shape,
                 std::visit(bytesOf, array.items));
}

Object dictOf(const Value &record) {
  Object entries(PyDict_New());
  for (size_t index = 0; const std::string &name : record.names)
    checked(PyDict_SetItem(entries.get(), write(name).get(), write(record.list()[index++]).get()));
  return entries;
}

} // namespace

Value valueOf(PyObject *object) {
  if (PyBool_Check(object))
    return object == Py_True;
  if (PyLong_Check(object))
    return read<int64_t>(object);
  if (PyFloat_Check(object))
    return read<double>(object);
  if (PyUnicode_Check(object))
    return read<std::string>(object);
  if (PyTuple_Check(object))
    return taggedValue(object);
  if (PyCallable_Check(object))
    return hostFunctionOf(object);
  Value value;
  if (PyList_Check(object)) {
    value.data = read<Value::List>(object);
  } else if (PyDict_Check(object)) {
    value.names = read<std::vector<std::string>>(Object(PyDict_Keys(object)).get());
    value.data = read<Value::List>(Object(PyDict_Values(object)).get());
  } else {
    value = taggedValue(Object(PyObject_CallMethod(object, "_tagged", nullptr)).get());
  }
  return value;
}

Object objectOf(const Value &value) {
  if (value.isMap || !value.names.empty())
    return dictOf(value);
  return std::visit(
      []<typename Kind>(const Kind &own) {
        if constexpr (std::is_same_v<Kind, PackedArray>)
          return arrayOf(own);
        else if constexpr (std::is_same_v<Kind, PauliTerms>)
          return tupleOf("paulis", own.qubits, own.terms, own.text);
        else if constexpr (std::is_same_v<Kind, Graph>)
          return tupleOf("graph", own.nodes, own.edges, own.edgeWeights, own.nodeWeights,
                         own.names);
        else if constexpr (std::is_same_v<Kind, Model>)
          return tupleOf("model", own);
        else if constexpr (std::is_same_v<Kind, Value::Function>)
          return Object::none();
        else
          return write(own);
      },
      value.data);
}

} // namespace qopt::python
