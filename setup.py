"""Builds the compiled kernels where there is a C++ compiler. All else is in pyproject.toml."""

import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# Fused multiplications would round otherwise on each kind of processor.
_FLAGS = [
    "-std=c++17",
    "-O3",
    "-g0",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fvisibility=hidden",
]
_MSVC_FLAGS = ["/std:c++17", "/fp:precise"]


class Build(build_ext):
    def build_extension(self, ext: Extension) -> None:
        ext.extra_compile_args = _MSVC_FLAGS if self.compiler.compiler_type == "msvc" else _FLAGS
        super().build_extension(ext)


kernels = Extension(
    "relaygraph.kernels._built",
    ["kernels/binding/module.cpp"],
    depends=sorted(path.as_posix() for path in Path("kernels").glob("*/*.hpp")),
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    py_limited_api=True,
    optional=True,
)
# A Python without the global lock has no stable ABI, and the kernels rely on that lock.
if sysconfig.get_config_var("Py_GIL_DISABLED"):
    setup()
else:
    wheel = {"py_limited_api": "cp311"}
    setup(ext_modules=[kernels], cmdclass={"build_ext": Build}, options={"bdist_wheel": wheel})
