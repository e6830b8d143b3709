"""The part of CuPy that the back end uses, with the real kernel source compiled for the CPU.

It is stricter than CuPy: it checks each argument against the kernel's signature, that transfers
go through pinned memory, and that no kernel writes just outside an array. Threads run one after
another in a scrambled order, so it cannot show a race.
"""

import ctypes
import re
import subprocess
from types import SimpleNamespace

import numpy as np

PRELUDE = """
#include <algorithm>
#include <cmath>
#define __global__
#define __device__
#define __popcll __builtin_popcountll
#define __ffs __builtin_ffs
using std::max;
using std::min;
static struct { unsigned x; } threadIdx, blockIdx, blockDim, gridDim;
template <class T> T atomicAdd(T* at, T value) { T old = *at; *at += value; return old; }
template <class T> T atomicOr(T* at, T value) { T old = *at; *at |= value; return old; }
template <class T> T atomicExch(T* at, T value) { T old = *at; *at = value; return old; }
"""
LAUNCHER = """
extern "C" void launch_{name}(int groups, int threads, {parameters}) {{
    gridDim.x = groups, blockDim.x = threads;
    for (int turn = 0; turn < groups * threads; turn++) {{
        const int thread = (turn * 7919 + 13) % (groups * threads);
        blockIdx.x = thread / threads, threadIdx.x = thread % threads;
        {name}({names});
    }}
}}
"""
DTYPES = {"int": "i4", "float": "f4", "u64": "u8", "u8": "u1", "Sizes": "i4", "Ballot": "i4"}
GUARD_BYTES, GUARD = 1024, 0xA5


def signatures(source):
    """The parameters of each kernel, as text."""
    return dict(re.findall(r"__global__ void (\w+)\(([^)]*)\)", source))


class Pinned(np.ndarray):
    """Stands for page-locked memory."""


class DeviceArray:
    """Not a NumPy array, so that host code cannot read it by accident."""

    def __init__(self, emulator, values, guards=()):
        self.emulator, self.values, self.guards = emulator, values, guards
        self.shape = values.shape

    def __getitem__(self, part):
        return DeviceArray(self.emulator, self.values[part])

    def fill(self, value):
        self.values.fill(value)

    def set(self, arr):
        self._check(arr)
        self.values[...] = arr
        self.emulator.sent += arr.nbytes

    def get(self, *, out):
        self._check(out)
        out[...] = self.values
        self.emulator.fetched += out.nbytes

    def _check(self, host):
        assert isinstance(host, Pinned) and host.flags.c_contiguous
        assert (host.shape, host.dtype) == (self.shape, self.values.dtype)


class Emulator:
    """Stands for both `cupy` and `cupyx`, and counts the bytes that travel."""

    def __init__(self, folder):
        self.folder, self.libraries, self.sent, self.fetched = folder, {}, 0, 0
        properties = {"name": b"an emulated GPU", "multiProcessorCount": 1}
        runtime = SimpleNamespace(getDevice=lambda: 0, getDeviceProperties=lambda _: properties)
        self.cuda = SimpleNamespace(runtime=runtime)

    def zeros(self, shape, dtype):
        size = int(np.prod(shape)) * np.dtype(dtype).itemsize
        memory = np.pad(np.zeros(size, np.uint8), GUARD_BYTES, constant_values=GUARD)
        before, values, after = np.split(memory, [GUARD_BYTES, -GUARD_BYTES])
        return DeviceArray(self, values.view(dtype).reshape(shape), (before, after))

    def asarray(self, a):
        array = self.zeros(a.shape, a.dtype)
        array.values[...] = a
        self.sent += a.nbytes
        return array

    def empty_pinned(self, shape, dtype):
        return np.full(shape, 77, dtype).view(Pinned)

    def RawModule(self, *, code, options):
        if (code, options) not in self.libraries:
            self.libraries[code, options] = self._compile(code, options)
        library, kernels = self.libraries[code, options], signatures(code)
        return SimpleNamespace(
            get_function=lambda name: _kernel(getattr(library, f"launch_{name}"), kernels[name])
        )

    def _compile(self, code, options):
        launchers = "".join(
            LAUNCHER.format(
                name=name, parameters=text, names=",".join(re.findall(r"(\w+)(?:,|$)", text))
            )
            for name, text in signatures(code).items()
        )
        path = self.folder / f"{len(self.libraries)}.so"
        command = ["g++", "-O1", "-shared", "-fPIC", *options, "-o", path, "-x", "c++", "-"]
        subprocess.run(command, input=PRELUDE + code + launchers, text=True, check=True)
        return ctypes.CDLL(str(path))


def _kernel(launcher, parameters):
    kinds = re.findall(r"(\w+)(\*?) \w+(?:,|$)", parameters)

    def call(grid, block, args):
        passed = []
        for (kind, pointer), argument in zip(kinds, args, strict=True):
            if pointer:
                assert argument.values.dtype == DTYPES[kind]
                passed.append(ctypes.c_void_p(argument.values.ctypes.data))
            else:
                assert type(argument) is np.dtype(DTYPES[kind]).type
                passed.append(ctypes.c_int(argument))
        launcher(*grid, *block, *passed)
        assert all((guard == GUARD).all() for a in args for guard in getattr(a, "guards", ()))

    return call
