// The front door for sensor nodes: Alm, Aeq and sweep_in_place, with no heap, exceptions, RTTI or
// Eigen.
#pragma once

#include <almq/detail/support/prologue.inc>

#include <almq/detail/support/ieee.hpp>
#include <almq/rule/aeq.hpp>
#include <almq/rule/alm.hpp>
#include <almq/solver/fixed_sweep.hpp>

#include <almq/detail/support/epilogue.inc>
