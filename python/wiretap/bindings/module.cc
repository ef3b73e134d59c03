// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    module.attr("pybind11_version") = std::pair(PYBIND11_VERSION_MAJOR, PYBIND11_VERSION_MINOR);
    gr::wiretap::bind_coding(module);
    gr::wiretap::bind_analysis(module);
#ifdef WIRETAP_BLOCKS
    pybind11::module::import("gnuradio.gr"); // registers the blocks' base classes
    gr::wiretap::bind_blocks(module);
    gr::wiretap::bind_samples(module);
    gr::wiretap::bind_antennas(module);
    module.attr("has_blocks") = true;
#else
    module.attr("has_blocks") = false;
#endif
}
