"""Runs functions inside a real QGIS desktop that has a scratch profile and this plugin."""

import atexit
import fcntl
import functools
import inspect
import json
import os
import runpy
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import traceback
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

#: Nothing here reaches the network: no news feed, and no check for updates.
SETTINGS = """
[PythonPlugins]
netpatterns=true
processing=true
db_manager=false
MetaSearch=false
grassprovider=false
sagaprovider=false
otbprovider=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[qgis]
checkVersion=false
[UI]
UITheme={theme}
"""


class Desktop:
    """On a virtual X server. ``scale`` is 2 for a high-density screen."""

    def __init__(self, theme="default", scale=1):
        self._home = Path(tempfile.mkdtemp(prefix="netpatterns-desktop-"))
        profile = self._home / "profiles" / "default"
        (profile / "python" / "plugins").mkdir(parents=True)
        (profile / "python" / "plugins" / "netpatterns").symlink_to(ROOT)
        (profile / "QGIS").mkdir()
        (profile / "QGIS" / "QGIS3.ini").write_text(SETTINGS.format(theme=theme))
        start = self._home / "start.py"
        start.write_text(
            f"import sys\nsys.path.insert(0, {str(Path(__file__).parent)!r})\n"
            "sys.excepthook = sys.__excepthook__\n"
            "import dock_desktop\ndock_desktop.serve()\n"
        )
        command = ["qgis", "--noversioncheck", "--nologo", "--lang", "en_US", "--code", start]
        command += ["--profiles-path", self._home]
        screen = f"-screen 0 {1366 * scale}x{768 * scale}x24 -dpi 96"
        command = ["xvfb-run", "-a", "-s", screen, *command]
        (hear, ask), (listen, answer) = os.pipe(), os.pipe()
        hear, answer = _raised(hear), _raised(answer)
        environment = {
            **os.environ,
            "QT_QPA_PLATFORM": "xcb",
            "QT_SCALE_FACTOR": str(scale),
            "QGIS_CUSTOM_CONFIG_PATH": str(self._home),
            "NETPATTERNS_PIPES": f"{hear} {answer}",
        }
        self._log = self._home / "log.txt"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=(hear, answer),
                start_new_session=True,
            )
        os.close(hear), os.close(answer)
        self._ask, self._listen = os.fdopen(ask, "w", 1), os.fdopen(listen)
        self.alive = True

    def call(self, function, *arguments, timeout=300):
        """Call ``function(user, *arguments)`` there, in an empty project, and return its answer."""
        order = [inspect.getfile(function), function.__name__, arguments]
        print(json.dumps(order, default=str), file=self._ask)
        ready = select.select([self._listen], [], [], timeout)[0]
        reply = self._listen.readline() if ready else ""
        if not reply:
            log = self._log.read_text(errors="replace")[-6000:]
            self.close(patience=0)
            raise AssertionError(f"QGIS {'crashed' if ready else 'hangs'}:\n{log}")
        answer, failure = json.loads(reply)
        if failure:
            raise AssertionError(failure)
        return answer

    def close(self, patience=60):
        """Quit QGIS as a user would, and return its exit status."""
        if self.alive:
            self.alive = False
            self._ask.close()
            try:
                self.process.wait(patience)
            except subprocess.TimeoutExpired:
                os.killpg(self.process.pid, signal.SIGKILL)
            self._listen.close()
            shutil.rmtree(self._home, ignore_errors=True)
        return self.process.wait()


def _raised(descriptor):
    """Above the numbers that xvfb-run uses itself."""
    higher = fcntl.fcntl(descriptor, fcntl.F_DUPFD, 20)
    os.close(descriptor)
    return higher


_shared = []


def shared_desktop():
    """One for all tests, and another after a crash."""
    if not _shared or not _shared[-1].alive:
        _shared.append(Desktop())
        atexit.register(_shared[-1].close)
    return _shared[-1]


def in_desktop(test):
    """Runs a test in the desktop. Its first argument is a ``User``; fixtures arrive as JSON."""
    if "NETPATTERNS_PIPES" in os.environ:
        return test
    parameters = list(inspect.signature(test).parameters.values())[1:]

    @functools.wraps(test)
    def outside(**fixtures):
        shared_desktop().call(test, *(fixtures[parameter.name] for parameter in parameters))

    outside.__signature__ = inspect.Signature(parameters)
    return outside


def serve():
    """The other end, inside QGIS."""
    import faulthandler

    from qgis.PyQt.QtCore import QTimer

    faulthandler.enable(sys.__stderr__)
    QTimer.singleShot(0, _answer_calls)


def _answer_calls():
    from dock_user import User

    hear, answer = map(int, os.environ["NETPATTERNS_PIPES"].split())
    load, user = functools.cache(runpy.run_path), User()
    with os.fdopen(hear) as orders, os.fdopen(answer, "w", 1) as answers:
        for order in orders:
            path, name, arguments = json.loads(order)
            try:
                with user.sitting():
                    reply = [load(path)[name](user, *arguments), ""]
            except BaseException as error:
                reply = [None, _explain(error, path)]
            print(json.dumps(reply), file=answers)
    user.quit()


def _explain(error, path):
    """The traceback, and the values that the test's own function held."""
    lines = traceback.format_exception(type(error), error, error.__traceback__)
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_code.co_filename == path:
            for name, value in frame.f_locals.items():
                with suppress(RuntimeError):  # A layer that is gone.
                    lines.append(f"  {name} = {value!r:.300}\n")
    return "".join(lines)
