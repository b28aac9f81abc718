package dev.platter.control;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * How a command finds the daemon of an image: a folder for each user, with a link from each served
 * file to its control socket. It is not in the state folder, which may be read-only or missing. The
 * folder is {@code /tmp/platter-UID}. Anyone can take that name first, and then it is {@code
 * /tmp/platter-UID-} and a number that nobody can guess.
 */
public final class DaemonDirectory {
  private static final Path TMP = Path.of("/tmp");
  private static final int PERMISSIONS = 0777;
  private static final int OWNER_ONLY = 0700;

  private DaemonDirectory() {}

  /** The device and inode of a file. */
  public static String keyOf(Path image) throws IOException {
    return Files.getAttribute(image, "unix:dev") + "-" + Files.getAttribute(image, "unix:ino");
  }

  /** This user's folder, made if need be. */
  public static Path own() throws IOException {
    int user = userOf(Path.of("/proc/self"));
    try {
      if (claim(TMP.resolve("platter-" + user))) {
        return TMP.resolve("platter-" + user);
      }
      List<Path> others = foldersOf(user);
      return others.isEmpty()
          ? Files.createTempDirectory(TMP, "platter-" + user + "-")
          : others.get(0);
    } catch (FileSystemException e) {
      throw new IOException(
          "cannot make a folder in " + TMP + "; make it writable, or give --control PATH", e);
    }
  }

  /** Makes a folder for this user alone. Returns false if the name is taken by anything else. */
  public static boolean claim(Path folder) throws IOException {
    if (!Files.exists(folder, NOFOLLOW_LINKS)) {
      try {
        Files.createDirectory(
            folder,
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
      } catch (FileAlreadyExistsException e) {
        // Somebody was quicker; what counts is who.
      }
    }
    return isPrivateTo(folder, userOf(Path.of("/proc/self")));
  }

  /** Returns the link. It replaces any other, which is stale or else leads to an older snapshot. */
  public static Path publish(String key, Path socket) throws IOException {
    Path link = own().resolve(key);
    Files.deleteIfExists(link);
    return Files.createSymbolicLink(link, socket.toAbsolutePath());
  }

  /** The sockets that this user, and then the image's owner, gave for it. Some may be dead. */
  public static List<Path> find(Path image) throws IOException {
    List<Path> sockets = new ArrayList<>();
    for (int user : new LinkedHashSet<>(List.of(userOf(Path.of("/proc/self")), userOf(image)))) {
      for (Path folder : foldersOf(user)) {
        Path link = folder.resolve(keyOf(image));
        if (Files.isSymbolicLink(link) && Files.exists(link)) {
          sockets.add(Files.readSymbolicLink(link));
        }
      }
    }
    return sockets;
  }

  private static List<Path> foldersOf(int user) {
    String usual = "platter-" + user;
    List<Path> folders = new ArrayList<>(List.of(TMP.resolve(usual)));
    String[] names = TMP.toFile().list((parent, name) -> name.startsWith(usual + "-"));
    Arrays.stream(names == null ? new String[0] : names)
        .sorted()
        .map(TMP::resolve)
        .forEach(folders::add);
    return folders.stream().filter(folder -> isPrivateTo(folder, user)).toList();
  }

  private static boolean isPrivateTo(Path folder, int user) {
    try {
      Map<String, Object> facts =
          Files.readAttributes(folder, "unix:isDirectory,uid,mode", NOFOLLOW_LINKS);
      return Objects.equals(facts.get("isDirectory"), true)
          && Objects.equals(facts.get("uid"), user)
          && facts.get("mode") instanceof Integer mode
          && (mode & PERMISSIONS) == OWNER_ONLY;
    } catch (IOException gone) {
      return false;
    }
  }

  private static int userOf(Path file) throws IOException {
    return (Integer) Files.getAttribute(file, "unix:uid");
  }
}
