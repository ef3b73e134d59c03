#pragma once

#include <gnuradio/attributes.h>

#define WIRETAP_API __GR_ATTR_EXPORT
