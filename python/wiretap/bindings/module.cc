#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    pybind11::module::import("gnuradio.gr"); // registers the blocks' base classes
    gr::wiretap::bind_coding(module);
    gr::wiretap::bind_analysis(module);
    gr::wiretap::bind_blocks(module);
}
