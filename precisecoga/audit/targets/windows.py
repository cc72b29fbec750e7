"""What Windows does in its own way: ending all that a process has started, and finding R."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

assert sys.platform == "win32"

import ctypes  # noqa: E402
import winreg  # noqa: E402

_SUSPENDED, _EXTENDED_LIMITS, _KILL_ON_CLOSE = 0x4, 9, 0x2000
# Of JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits, in words of 32: its size, and its flags.
_LIMITS_WORDS, _FLAGS_WORD = 36, 4

_kernel = ctypes.WinDLL("kernel32")
_kernel.CreateJobObjectW.restype = ctypes.c_void_p
_jobs: dict[int, ctypes.c_void_p] = {}


def started_in_a_job(command: list[str], **options: Any) -> "subprocess.Popen[bytes]":
    """The job ends with its last handle, and so with us, however we end."""
    process = subprocess.Popen(command, creationflags=_SUSPENDED, **options)
    handle = ctypes.c_void_p(int(process._handle))  # type: ignore[attr-defined]
    _jobs[process.pid] = job = ctypes.c_void_p(_kernel.CreateJobObjectW(None, None))
    limits = (ctypes.c_uint32 * _LIMITS_WORDS)()
    limits[_FLAGS_WORD] = _KILL_ON_CLOSE
    _kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits))
    _kernel.AssignProcessToJobObject(job, handle)
    ctypes.WinDLL("ntdll").NtResumeProcess(handle)
    return process


def end_job(pid: int) -> None:
    if job := _jobs.pop(pid, None):
        _kernel.TerminateJobObject(job, 1)
        _kernel.CloseHandle(job)


def r_homes() -> Iterator[Path]:
    """R's installer leaves the PATH alone, and writes its folder into the registry."""
    for root in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
        with suppress(OSError), winreg.OpenKey(root, r"SOFTWARE\R-core\R") as key:
            yield Path(winreg.QueryValueEx(key, "InstallPath")[0])
