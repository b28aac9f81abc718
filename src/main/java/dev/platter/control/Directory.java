package dev.platter.control;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a command finds the daemon of an image: a folder for each user, with a link from each served
 * file to its control socket. It is not in the state folder, which may be read-only or missing.
 */
public final class Directory {
  private static final int PERMISSIONS = 0777;
  private static final int OWNER_ONLY = 0700;

  private Directory() {}

  /** The device and inode of a file. */
  public static String keyOf(Path image) throws IOException {
    return Files.getAttribute(image, "unix:dev") + "-" + Files.getAttribute(image, "unix:ino");
  }

  /** This user's folder, made if need be. */
  public static Path own() throws IOException {
    int user = userOf(Path.of("/proc/self"));
    Path folder = folderOf(user);
    try {
      Files.createDirectory(
          folder,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    } catch (FileAlreadyExistsException e) {
      if (!isPrivateTo(user)) {
        throw new IOException(folder + " is not a private folder of yours; have it removed", e);
      }
    }
    return folder;
  }

  /** The caller owns the image, so any link that is there is stale. */
  public static void publish(String key, Path socket) throws IOException {
    withdraw(key);
    Files.createSymbolicLink(own().resolve(key), socket.toAbsolutePath());
  }

  public static void withdraw(String key) throws IOException {
    Files.deleteIfExists(own().resolve(key));
  }

  /** The socket that this user, or else the image's owner, last gave for it. */
  public static @Nullable Path find(Path image) throws IOException {
    for (int user : List.of(userOf(Path.of("/proc/self")), userOf(image))) {
      Path link = folderOf(user).resolve(keyOf(image));
      if (Files.isSymbolicLink(link) && isPrivateTo(user) && Files.exists(link)) {
        return Files.readSymbolicLink(link);
      }
    }
    return null;
  }

  private static Path folderOf(int user) {
    return Path.of("/tmp", "platter-" + user);
  }

  private static boolean isPrivateTo(int user) throws IOException {
    Path folder = folderOf(user);
    return Files.isDirectory(folder, NOFOLLOW_LINKS)
        && userOf(folder) == user
        && ((Integer) Files.getAttribute(folder, "unix:mode") & PERMISSIONS) == OWNER_ONLY;
  }

  private static int userOf(Path file) throws IOException {
    return (Integer) Files.getAttribute(file, "unix:uid");
  }
}
