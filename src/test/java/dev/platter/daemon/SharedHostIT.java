package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Platter among other users. Each script runs as root with a /tmp of its own, where {@code platter}
 * runs as root and {@code as_user} as the user 54321, who has a home and needs no account.
 */
@Timeout(120)
class SharedHostIT {
  @Test
  void rootLeavesFilesThatTheOwnerCanWrite() throws Exception {
    String output =
        onHost(
            "exec",
            """
            as_user create a.img --size 1M --protection 1 >/dev/null
            truncate -s 1M b.img && chown 54321:54321 b.img
            # As an earlier release left them.
            chown 0:0 a.img.platter/protection.bin && touch a.img.platter/state.json.new
            as_user defect add a.img 1 2>&1 | grep -c 'chown -R'
            (umask 077 && platter defect add a.img 1 && platter defect clear a.img && platter defect add b.img 1 2>/dev/null) >/dev/null
            find . ! -user 54321
            as_user defect add a.img 2 >/dev/null && as_user defect add b.img 2 >/dev/null && echo written
            """);
    assertThat(output.lines()).containsExactly("1", "written");
  }

  @Test
  void anotherUserCannotTakeTheFolderInTmp() throws Exception {
    String output =
        onHost(
            "exec",
            """
            install -d -o 54322 -m 777 /tmp/platter-54321
            serve
            as_user fault add a.img --hold 2>/dev/null && platter fault add a.img --hold 2>/dev/null
            ls -A /tmp/platter-54321
            """);
    assertThat(output.lines()).containsExactly("Added rule 1", "Added rule 2");
  }

  @Test
  void socketsComeBackAfterACleanerHasRemovedThem() throws Exception {
    String output =
        onHost(
            "exec",
            """
            serve
            rm -r /tmp/a.sock /tmp/platter-54321
            until [ -S /tmp/a.sock ] && [ -L /tmp/platter-54321/*-* ]; do sleep 0.1; done
            as_user fault add a.img --hold 2>/dev/null
            # GET_FEATURES, and the number of the request in its reply.
            perl -MIO::Socket::UNIX -e '$s = IO::Socket::UNIX->new("/tmp/a.sock") or die;
              print $s pack "LLL", 1, 1, 0; read $s, $_, 20; print unpack("L"), "\\n"'
            kill $daemon && wait $daemon && ls -A /tmp/platter-54321 && [ ! -e /tmp/a.sock ]
            """);
    assertThat(output.lines()).containsExactly("Added rule 1", "1");
  }

  @Test
  void worksWithANoexecTmpAndSaysWhenNoFolderWillDo() throws Exception {
    String output =
        onHost(
            "noexec",
            """
            serve
            as_user fault add a.img --hold 2>/dev/null
            for place in /var/tmp /dev/shm; do mount -t tmpfs -o noexec none $place; done
            mount -o remount,noexec "$home"
            as_user create b.img 2>&1 || echo $?
            """);
    assertThat(output.lines().toList()).hasSize(3).startsWith("Added rule 1").endsWith("1");
    assertThat(output.lines().toList().get(1)).startsWith("platter: ").contains("set TMPDIR");
  }

  private static String onHost(String tmpOption, String script) throws Exception {
    String setUp =
        """
        mount -t tmpfs none /mnt && mkdir /mnt/platter /mnt/home && cp -r target/platter.jar target/lib /mnt/platter
        chmod -R a+rX /mnt && home=/mnt/home && mount -t tmpfs -o uid=54321 none $home && cd $home
        mount -t tmpfs -o mode=1777,$2 none /tmp
        java="$1/bin/java -XX:-UsePerfData -XX:TieredStopAtLevel=1 -jar /mnt/platter/platter.jar"
        user="env -i HOME=$home setpriv --reuid 54321 --regid 54321 --clear-groups --pdeathsig TERM"
        platter() { $java "$@"; }
        as_user() { $user $java "$@"; }
        serve() {
          as_user create a.img --size 1M >/dev/null
          $user $java serve a.img --socket-path /tmp/a.sock >/dev/null &
          daemon=$!
          until [ -S /tmp/a.sock ]; do kill -0 $daemon; sleep 0.1; done
        }
        """;
    return Shell.asRoot(
        "script=$1; shift; exec timeout 100 unshare -m sh -ec \"$script\" sh \"$@\"",
        setUp + script,
        System.getProperty("java.home"),
        tmpOption);
  }
}
