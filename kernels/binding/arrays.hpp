// Reads the attributes of Python objects as arrays, and makes new numpy arrays.
#pragma once

#include <Python.h>

#include <algorithm>
#include <list>
#include <memory>
#include <vector>

#include "phasor.hpp"

// Thrown once Python's own error is set.
struct PythonError {};

struct Release {
    void operator()(PyObject* object) const { Py_DECREF(object); }
};
using Owned = std::unique_ptr<PyObject, Release>;

inline Owned owned(PyObject* object) {
    if (!object) throw PythonError();
    return Owned(object);
}

inline PyObject* numpy() {
    static PyObject* module = owned(PyImport_ImportModule("numpy")).release();
    return module;
}

using Flag = std::uint8_t;
inline const char* dtype(const Flag*) { return "?"; }
inline const char* dtype(const std::int32_t*) { return "i4"; }
inline const char* dtype(const Int*) { return "i8"; }
inline const char* dtype(const float*) { return "f4"; }
inline const char* dtype(const double*) { return "f8"; }
inline const char* dtype(const Phasor*) { return "c16"; }

template <class T>
PyObject* dtype_of() {
    static PyObject* type =
        owned(PyObject_CallMethod(numpy(), "dtype", "s", dtype(static_cast<T*>(nullptr)))).release();
    return type;
}

// An array of one or two axes. `width` is the length of the last.
template <class T>
struct View {
    T* data = nullptr;
    Int size = 0, height = 0, width = 0;

    T& operator[](Int index) const { return data[index]; }
    T& operator()(Int row, Int column) const { return data[row * width + column]; }
};

// Keeps the arrays behind some views alive.
class Arrays {
public:
    Arrays() = default;
    Arrays(const Arrays&) = delete;
    ~Arrays() {
        for (Py_buffer& buffer : buffers_) PyBuffer_Release(&buffer);
    }

    template <class T>
    View<T> view(PyObject* array, int flags = 0) {
        Py_buffer buffer;
        if (PyObject_GetBuffer(array, &buffer, PyBUF_ND | flags)) throw PythonError();
        buffers_.push_back(buffer);
        const Int height = buffer.ndim > 1 ? buffer.shape[0] : 1;
        return {static_cast<T*>(buffer.buf), buffer.len / Int(sizeof(T)), height,
                buffer.shape[buffer.ndim - 1]};
    }

private:
    std::list<Py_buffer> buffers_;
};

// A Python object. Its attributes take the type of what they initialise: `View<const Int> span =
// lanes["span"]`.
class Record {
public:
    Record(Owned object, Arrays& arrays) : object_(std::move(object)), arrays_(arrays) {}
    Record(PyObject* object, Arrays& arrays) : object_(object), arrays_(arrays) { Py_INCREF(object); }

    Record operator[](const char* name) const {
        return {owned(PyObject_GetAttrString(object(), name)), arrays_};
    }
    PyObject* object() const { return object_.get(); }
    bool is_none() const { return object() == Py_None; }
    bool flag() const { return number() != 0; }

    double number() const {
        const double value = PyFloat_AsDouble(object());
        if (PyErr_Occurred()) throw PythonError();
        return value;
    }

    template <class T>
    operator View<const T>() const {
        static PyObject* convert = owned(PyObject_GetAttrString(numpy(), "ascontiguousarray")).release();
        const Owned array = owned(PyObject_CallFunctionObjArgs(convert, object(), dtype_of<T>(), nullptr));
        return arrays_.view<const T>(array.get());
    }

private:
    Owned object_;
    Arrays& arrays_;
};

using Ints = View<const Int>;
using Floats = View<const double>;
using Flags = View<const Flag>;
using Phasors = View<const Phasor>;

// A dict of new arrays.
class Results {
public:
    template <class T>
    View<T> table(const char* name, Int height, Int width) {
        return added<T>(name, owned(Py_BuildValue("(LL)", static_cast<long long>(height),
                                                  static_cast<long long>(width))));
    }

    template <class T>
    View<T> column(const char* name, Int size) {
        return added<T>(name, owned(PyLong_FromLongLong(size)));
    }

    // One member of each of some records.
    template <class T, class Row>
    void column(const char* name, const std::vector<Row>& rows, T Row::* member) {
        T* out = column<T>(name, Int(rows.size())).data;
        for (const Row& row : rows) *out++ = row.*member;
    }

    void nest(const char* name, Results& inner) { set(name, inner.dict_.get()); }
    PyObject* release() { return dict_.release(); }

private:
    template <class T>
    View<T> added(const char* name, const Owned& shape) {
        const Owned array = owned(PyObject_CallMethod(numpy(), "empty", "OO", shape.get(), dtype_of<T>()));
        set(name, array.get());
        return arrays_.view<T>(array.get(), PyBUF_WRITABLE);
    }

    void set(const char* name, PyObject* value) {
        if (PyDict_SetItemString(dict_.get(), name, value)) throw PythonError();
    }

    Owned dict_ = owned(PyDict_New());
    Arrays arrays_;
};

template <class T>
void make_distinct(std::vector<T>& values) {
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
}
