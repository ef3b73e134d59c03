#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    pybind11::module::import("gnuradio.gr"); // registers the blocks' base classes
    module.attr("pybind11_version") = std::pair(PYBIND11_VERSION_MAJOR, PYBIND11_VERSION_MINOR);
    gr::wiretap::bind_coding(module);
    gr::wiretap::bind_analysis(module);
    gr::wiretap::bind_blocks(module);
}
