"""A real Neo4j Community server for tests and benchmarks. It needs only Java 17 and Maven.

Neo4j is under the GPL, so it runs as a separate process and is cached outside the repository.
"""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import neo4j

VERSION = "5.26.30"
USER = "neo4j"
START_TIMEOUT_S = 240

POM = f"""<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>relaygraph</groupId><artifactId>test-server</artifactId><version>1</version>
  <dependencies><dependency>
    <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{VERSION}</version>
  </dependency></dependencies>
</project>
"""

CONFIG = """
server.default_listen_address=127.0.0.1
server.bolt.enabled=true
server.bolt.listen_address=127.0.0.1:{port}
server.bolt.advertised_address=127.0.0.1:{port}
server.http.enabled=false
server.https.enabled=false
dbms.security.auth_enabled=true
dbms.security.auth_max_failed_attempts=100
dbms.usage_report.enabled=false
server.bolt.telemetry.enabled=false
client.allow_telemetry=false
server.memory.pagecache.size=256m
db.tx_log.preallocate=false
"""

# Tests fill and empty the graph all the time, and each such swing would have every query planned again.
TEST_CONFIG = "dbms.cypher.min_replan_interval=1h\n"
# For a server that lives a few minutes, and spends them loading and compiling its own code.
QUICK_START = (
    *("-Xms512m", "-Xmx1g", "-XX:+UseSerialGC", "-XX:MetaspaceSize=256m"),
    *("-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=256m", "-Xverify:none"),
)

TLS_CONFIG = """
server.bolt.tls_level=OPTIONAL
dbms.ssl.policy.bolt.enabled=true
dbms.ssl.policy.bolt.client_auth=NONE
"""


class Unavailable(Exception):
    """The server cannot be had; the message says what failed."""


def libraries():
    """The folder with the server's jars, collected by Maven on first use."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "relaygraph"
    folder = cache / f"neo4j-{VERSION}"
    if folder.is_dir():
        return folder
    maven = shutil.which("mvn")
    if maven is None:
        raise Unavailable("Maven (mvn) is not on the PATH")
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as work:
        Path(work, "pom.xml").write_text(POM, "utf-8")
        goal = ["dependency:copy-dependencies", "-DoutputDirectory=lib", "-DincludeScope=runtime"]
        done = subprocess.run([maven, "-B", "-q", *goal], cwd=work, capture_output=True, timeout=1800)
        if done.returncode:
            output = (done.stdout + done.stderr).decode(errors="replace")
            raise Unavailable(f"Maven could not collect Neo4j {VERSION}:\n{output[-2000:]}")
        if not folder.is_dir():  # another test run may have been quicker
            Path(work, "lib").rename(folder)
    return folder


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """Listens on loopback only, with authentication on and all reporting off."""

    def __init__(self, home, *, java_options=None):
        """Without `java_options` it is tuned for tests."""
        self.java = shutil.which("java")
        if self.java is None:
            raise Unavailable("Java is not on the PATH")
        self.java_options = java_options or QUICK_START
        self.libraries = libraries()
        self.home = Path(home)
        self.port = free_port()
        self.uri = f"bolt://127.0.0.1:{self.port}"
        self.password = secrets.token_hex(12)
        self.process = None
        self._has_password = False
        (self.home / "conf").mkdir(parents=True)
        self.has_tls = self._make_certificate()
        config = CONFIG.format(port=self.port) + (TLS_CONFIG if self.has_tls else "")
        config += "" if java_options else TEST_CONFIG
        (self.home / "conf" / "neo4j.conf").write_text(config, "utf-8")

    @property
    def environment(self):
        return {"NEO4J_USERNAME": USER, "NEO4J_PASSWORD": self.password, "NEO4J_DATABASE": "neo4j"}

    def driver(self, password=None):
        return neo4j.GraphDatabase.driver(
            self.uri,
            auth=(USER, password or self.password),
            telemetry_disabled=True,
            notifications_min_severity="OFF",
        )

    def run(self, query, **parameters):
        with self.driver() as driver, driver.session(database="neo4j") as session:
            return session.run(query, parameters).values()

    def start(self):
        packages = ("java.nio", "java.io", "sun.nio.ch")
        command = [
            self.java,
            *self.java_options,
            *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in packages),
            *("-cp", str(self.libraries / "*"), "org.neo4j.server.CommunityEntryPoint"),
            *(f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}", "--console-mode"),
        ]
        with (self.home / "console.log").open("wb") as log:
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            self._wait()
            if not self._has_password:
                self._set_password()
        except BaseException:
            self.kill()
            raise

    def kill(self):
        """End the server at once, as a power cut would."""
        if self.process is not None:
            self.process.kill()
            self.process.wait()

    def _make_certificate(self):
        """A self-signed one, where there is OpenSSL to make it."""
        if (openssl := shutil.which("openssl")) is None:
            return False
        folder = self.home / "certificates" / "bolt"
        folder.mkdir(parents=True)
        words = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout private.key -out public.crt"
        subprocess.run([openssl, *words.split()], cwd=folder, capture_output=True, check=True)
        return True

    def _wait(self):
        deadline = time.monotonic() + START_TIMEOUT_S
        while "Started." not in (log := (self.home / "console.log").read_text("utf-8", "replace")):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise Unavailable(f"Neo4j {VERSION} did not start (it needs Java 17 or 21):\n{log[-2000:]}")
            time.sleep(0.1)

    def _set_password(self):
        with self.driver("neo4j") as driver, driver.session(database="system") as session:
            session.run("ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $new", new=self.password).consume()
        self._has_password = True

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
