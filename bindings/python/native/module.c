/* The module itself. */
#include "native.h"

PyTypeObject *context_type, *program_type, *kernel_type;

void free_object(PyObject *object) {
    PyObject *type = (PyObject *)Py_TYPE(object);
    PyObject_GC_Del(object);
    Py_DECREF(type);
}

PyObject *call_python(const char *module, const char *function, PyObject *args) {
    PyObject *imported = args ? PyImport_ImportModule(module) : NULL;
    PyObject *callable = imported ? PyObject_GetAttrString(imported, function) : NULL;
    PyObject *result = callable ? PyObject_CallObject(callable, args) : NULL;
    Py_XDECREF(callable);
    Py_XDECREF(imported);
    Py_XDECREF(args);
    return result;
}

static PyObject *version(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args)) {
    return PyUnicode_FromString(expr_version());
}

static PyObject *copy_value(PyObject *Py_UNUSED(module), PyObject *object) {
    expr_value *value = to_value(object);
    return value ? take_value(value) : NULL;
}

static PyObject *to_number(PyObject *Py_UNUSED(module), PyObject *object) {
    double number;
    return read_number(object, &number) ? PyFloat_FromDouble(number) : NULL;
}

static PyObject *is_running_here(PyObject *Py_UNUSED(module), PyObject *subject) {
    return PyBool_FromLong(is_running(subject));
}

static PyMethodDef functions[] = {
    METHOD("version", version, METH_NOARGS),
    METHOD("new_context", new_context, METH_VARARGS),
    METHOD("copy_value", copy_value, METH_O),
    METHOD("to_number", to_number, METH_O),
    METHOD("is_running_here", is_running_here, METH_O),
    METHOD("use_numpy", use_numpy, METH_VARARGS),
    {0},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "libexpr._native", .m_size = -1,
                                 .m_methods = functions};

static bool add_type(PyObject *module, PyType_Spec *spec, PyTypeObject **type) {
    *type = (PyTypeObject *)PyType_FromSpec(spec);
    return *type && PyModule_AddType(module, *type) == 0;
}

PyMODINIT_FUNC PyInit__native(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && add_type(module, &context_spec, &context_type) &&
        add_type(module, &program_spec, &program_type) && add_type(module, &kernel_spec, &kernel_type) &&
        PyModule_AddIntMacro(module, EXPR_TIER_INTERPRETER) == 0 &&
        PyModule_AddIntMacro(module, EXPR_TIER_MACHINE_CODE) == 0 &&
        PyModule_AddIntMacro(module, EXPR_TIER_COLUMNS) == 0 && prepare_runs())
        return module;
    Py_XDECREF(module);
    return NULL;
}
