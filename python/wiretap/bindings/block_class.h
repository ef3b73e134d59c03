// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/block.h>

namespace gr::wiretap
{

template <class Block, class Make = decltype(&Block::make)>
auto bind_block(py::module& module, const char* name)
{
    return py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(module, name)
        .def(py::init(static_cast<Make>(&Block::make)));
}

} // namespace gr::wiretap
