package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** On a host without apt, the guest is made of the installed programs and kernel. */
@Timeout(300)
class WithoutAptIT {
  /**
   * In a mount namespace of its own, the host has only the kernel in $1/lib, and only the programs
   * in $1/bin.
   */
  private static final String ON_THAT_HOST =
      """
      cd "$1"
      unshare --mount sh -ec '
        mount -t overlay -o "lowerdir=$PWD/lib:/usr/lib" overlay /usr/lib
        [ ! -d /usr/lib/modules ] || mount --bind lib/modules /usr/lib/modules
        mount -t tmpfs tmpfs /boot
        export PATH=$PWD/bin XDG_CACHE_HOME=$PWD/cache PLATTER_GUEST=stable JAVA_HOME=$2
        sh -c "$1" "$0" 2>&1 || echo "status $?"
        rm -rf cache' "$2" "$3" "$4"
      """;

  @TempDir Path folder;

  @Test
  void itNamesWhatIsMissingAndBootsOnceThatIsThere() throws Exception {
    Shell.run(
        "mkdir -p \"$1/bin\" \"$1/lib/modules\"; cd \"$1/bin\"; ln -s /usr/bin/* .; rm -f apt* dpkg* busybox sg_*",
        folder);
    assertThat(onThatHost("\"$0\"/scripts/setup"))
        .contains("busybox", "sg_format (in Debian, sg3-utils)")
        .endsWith("status 1");
    assertThat(onThatHost("\"$0\"/vm-images/build"))
        .contains("install busybox; a kernel that you may read", "/boot/vmlinuz-VERSION")
        .endsWith("status 1")
        .hasLineCount(2);

    String guest = new Workbench(folder).run("vm-images/build", List.of()).out().strip();
    Shell.run(
        """
        cd "$1"
        ln -s /usr/bin/busybox bin
        mkdir lib/modules/1.0
        cp "$2/kernel" lib/modules/1.0/vmlinuz
        cp "$2"/modules/*.ko lib/modules/1.0
        """,
        folder,
        guest);
    assertThat(
            onThatHost(
                "\"$0\"/scripts/platter run --size 8M -- sh -c 'mkfs.ext4 -q /dev/sda && mount /dev/sda /mnt && ls /mnt'"))
        .contains("the guest will have no sg_* (in Debian, the package sg3-utils)")
        .endsWith("lost+found");
  }

  /** JUnit would warn of each link. */
  @AfterEach
  void removeLinks() throws Exception {
    Shell.run("rm -rf \"$1/bin\"", folder);
  }

  private String onThatHost(String line) throws Exception {
    return Shell.asRoot(
        ON_THAT_HOST, folder, Path.of("").toAbsolutePath(), line, System.getProperty("java.home"));
  }
}
