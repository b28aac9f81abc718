package dev.platter.daemon;

import dev.platter.Shell;
import java.io.IOException;
import java.nio.file.Path;

/** A real file system of 320 MiB, made for one test and on a loop device unless it is tmpfs. */
final class SmallFileSystem implements AutoCloseable {
  /** The folder that the test's user may fill. */
  final Path root;

  private final Path folder;
  private final Path faultTool;

  /** The kind is ext2, ext4, xfs, btrfs, tmpfs, or overlay, which lies on ext4. */
  SmallFileSystem(String kind, Path folder, Path faultTool)
      throws IOException, InterruptedException {
    this.folder = folder;
    this.faultTool = faultTool;
    root = folder.resolve(kind.equals("overlay") ? "merged" : "mount");
    // Nothing may write in the background, or a failing device would stop the file system for good.
    Shell.asRoot(
        """
        cd "$2" && mkdir mount merged && truncate -s 320M device
        case $1 in
          xfs | btrfs) mkfs.$1 -q device ;;
          ext2) mkfs.ext2 -q -b 4096 -m 0 device ;;
          ext4 | overlay) mkfs.ext4 -q -b 4096 -m 0 -E lazy_itable_init=0,lazy_journal_init=0 device ;;
        esac
        if [ $1 = tmpfs ]; then mount -t tmpfs -o size=320m none mount; else mount -o loop,noatime device mount; fi
        mkdir mount/lower mount/upper mount/work
        chown "$3" mount mount/upper
        [ $1 != overlay ] || mount -t overlay -o noatime,lowerdir=mount/lower,upperdir=mount/upper,workdir=mount/work none merged
        """,
        kind,
        folder,
        System.getProperty("user.name"));
  }

  static Path compileFaultTool(Path folder) throws IOException, InterruptedException {
    Path tool = folder.resolve("host-fault");
    Shell.run("cc -o $1 src/test/resources/dev/platter/daemon/host-fault.c", tool);
    return tool;
  }

  /**
   * Takes every block that is left. A file system frees some that it had set aside, so it asks
   * again.
   */
  void fill() throws IOException, InterruptedException {
    Shell.run(
        """
        cd "$1"
        fallocate -l $(($(stat -f -c '%a * %S' .) * 9 / 10)) filler-0 || true
        for size in 1M 64k 4k; do dd if=/dev/zero of=filler-$size bs=$size || true; sync -f .; done
        """,
        root);
  }

  void makeRoom() throws IOException, InterruptedException {
    Shell.run("rm \"$1\"/filler-*; sync -f \"$1\"", root);
  }

  /** Drops what is clean of a file from the page cache, and from the mapping of a process. */
  void evict(Path file, Process process) throws IOException, InterruptedException {
    Shell.asRoot("\"$1\" evict $2 \"$3\"", faultTool, process.pid(), file);
  }

  /** Makes the device fail every access, or work again. */
  void breakDevice(boolean broken) throws IOException, InterruptedException {
    Shell.asRoot(
        "\"$1\" limit $(findmnt -no SOURCE \"$2/mount\") $3", faultTool, folder, broken ? 4096 : 0);
  }

  /** Stops XFS as an error in its log does, so that all that was not synced is lost. */
  void shutDown() throws IOException, InterruptedException {
    Shell.asRoot("xfs_io -x -c 'shutdown -f' \"$1\"", root);
  }

  void mountAgain() throws IOException, InterruptedException {
    Shell.asRoot("cd \"$1\"; umount mount; mount -o loop,noatime device mount", folder);
  }

  @Override
  public void close() throws IOException {
    try {
      Shell.asRoot(
          "cd \"$1\"; umount -q merged || true; umount mount; rm -r device merged mount", folder);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
