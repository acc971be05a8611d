// The functions that Python calls. They keep its lock, which also guards what a network remembers.

#include <new>

#include "../races/fields.hpp"
#include "../races/race.hpp"
#include "../relays/ratios.hpp"

namespace {

const char* const NETWORK = "relaygraph.kernels.network";

const Network& network_in(PyObject* capsule) {
    const void* network = PyCapsule_GetPointer(capsule, NETWORK);
    if (!network) throw PythonError();
    return *static_cast<const Network*>(network);
}

void delete_network(PyObject* capsule) {
    delete static_cast<Network*>(PyCapsule_GetPointer(capsule, NETWORK));
}

PyObject* make_network(PyObject** given, Arrays&) {
    std::unique_ptr<Network> network(new Network(given[0]));
    Owned capsule = owned(PyCapsule_New(network.get(), NETWORK, delete_network));
    network.release();
    return capsule.release();
}

PyObject* solve_tracks(PyObject** given, Arrays& arrays) {
    return tracks(network_in(given[0]), {given[1], arrays});
}

PyObject* find_ratios(PyObject** given, Arrays& arrays) {
    return ratios({given[0], arrays}, {given[1], arrays}, Record(given[2], arrays));
}

PyObject* find_greatest(PyObject** given, Arrays& arrays) { return Greatest({given[0], arrays}).run(); }

PyObject* run_race(PyObject** given, Arrays& arrays) {
    const Record record(given[1], arrays);
    const Entry entry(record);
    if (entry.nodes > MOST_NODES)
        return PyErr_Format(PyExc_ValueError, "a race has at most %d nodes", MOST_NODES);
    const Network& network = network_in(given[0]);
    if (entry.nodes == 1) return Race<1>(network, entry).run();
    if (entry.nodes == 2) return Race<2>(network, entry).run();
    return Race<MOST_NODES>(network, entry).run();
}

template <PyObject* (*function)(PyObject**, Arrays&), int count>
PyObject* guarded(PyObject*, PyObject* arguments) {
    PyObject* given[3] = {};
    if (!PyArg_UnpackTuple(arguments, "kernel", count, count, given, given + 1, given + 2)) return nullptr;
    try {
        Arrays arrays;
        return function(given, arrays);
    } catch (const PythonError&) {
        return nullptr;
    } catch (const std::bad_alloc&) {
        return PyErr_NoMemory();
    }
}

PyMethodDef methods[] = {
    {"network", guarded<make_network, 1>, METH_VARARGS, nullptr},
    {"tracks", guarded<solve_tracks, 2>, METH_VARARGS, nullptr},
    {"ratios", guarded<find_ratios, 3>, METH_VARARGS, nullptr},
    {"greatest", guarded<find_greatest, 1>, METH_VARARGS, nullptr},
    {"race", guarded<run_race, 2>, METH_VARARGS, nullptr},
    {nullptr, nullptr, 0, nullptr},
};

PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "_built", nullptr, -1, methods, nullptr, nullptr, nullptr, nullptr};

}  // namespace

PyMODINIT_FUNC PyInit__built() { return PyModule_Create(&definition); }
