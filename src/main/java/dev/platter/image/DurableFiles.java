package dev.platter.image;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.platter.linux.HostFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Writes the files of one folder, each durably. It follows no links, and when root writes, the
 * files go to the folder's owner.
 */
final class DurableFiles {
  private final Path folder;

  DurableFiles(Path folder) {
    this.folder = folder;
  }

  static void syncFolder(Path folder) throws IOException {
    try (FileChannel channel = FileChannel.open(folder)) {
      HostCalls.sync(folder, () -> channel.force(true));
    }
  }

  /** Gives a file the user and group of another, if we are root and that user is not. */
  static void giveTo(Path file, Path like) throws IOException {
    Map<String, Object> owner = Files.readAttributes(like, "unix:uid,gid");
    if (HostFile.isRoot()
        && !Objects.equals(owner.get("uid"), 0)
        && !owner.equals(Files.readAttributes(file, "unix:uid,gid", NOFOLLOW_LINKS))) {
      for (Map.Entry<String, Object> id : owner.entrySet()) {
        try {
          Files.setAttribute(file, "unix:" + id.getKey(), id.getValue(), NOFOLLOW_LINKS);
        } catch (FileSystemException noOwnersHere) {
          return;
        }
      }
    }
  }

  /** Makes a file in place of any other, with this content and then a hole up to {@code bytes}. */
  void write(String name, byte[] content, long bytes) throws IOException {
    delete(name);
    try (FileChannel file = open(name, CREATE_NEW)) {
      writeAt(name, file, 0, content);
      if (bytes > content.length) {
        setLength(name, bytes);
      } else {
        HostCalls.sync(folder.resolve(name), () -> file.force(true));
      }
    }
  }

  /**
   * A channel cannot lengthen a file without writing to it, and a RandomAccessFile follows links.
   */
  void setLength(String name, long bytes) throws IOException {
    if (!Files.isRegularFile(folder.resolve(name), NOFOLLOW_LINKS)) {
      throw new NoSuchFileException(name);
    }
    ImageFiles.setLength(folder.resolve(name), bytes);
  }

  void copy(String name, Image source) throws IOException {
    open(name, CREATE_NEW).close();
    try (RandomAccessFile file = new RandomAccessFile(folder.resolve(name).toFile(), "rw")) {
      SparseCopy.into(file, source);
      HostCalls.sync(folder.resolve(name), file.getFD()::sync);
    }
  }

  /** After a failure it tries to cut the file back, which even a full host allows. */
  void append(String name, byte[] content) throws IOException {
    try (FileChannel file = FileChannel.open(folder.resolve(name), WRITE, NOFOLLOW_LINKS)) {
      long length = file.size();
      try {
        writeAt(name, file, length, content);
        HostCalls.sync(folder.resolve(name), () -> file.force(false));
      } catch (IOException e) {
        try {
          setLength(name, length);
        } catch (IOException alsoFailing) {
          e.addSuppressed(alsoFailing);
        }
        throw e;
      }
    }
  }

  /** Writes pieces, by their offsets, into a file that it makes if need be. */
  void patch(String name, Map<Long, byte[]> pieces) throws IOException {
    try (FileChannel file = open(name, CREATE)) {
      for (Map.Entry<Long, byte[]> piece : pieces.entrySet()) {
        writeAt(name, file, piece.getKey(), piece.getValue());
      }
      HostCalls.sync(folder.resolve(name), () -> file.force(true));
    }
  }

  void rename(String from, String to) throws IOException {
    HostCalls.before(HostCalls.Kind.NAME, folder, 0, 0);
    Files.move(folder.resolve(from), folder.resolve(to), ATOMIC_MOVE);
  }

  void delete(String name) throws IOException {
    HostCalls.before(HostCalls.Kind.NAME, folder, 0, 0);
    Files.deleteIfExists(folder.resolve(name));
  }

  /** Only the files that are appended to can show a change that is not durable. */
  void syncJournals() throws IOException {
    for (Path path : list()) {
      if (path.toString().endsWith(".log") && Files.isRegularFile(path, NOFOLLOW_LINKS)) {
        try (FileChannel file = FileChannel.open(path, NOFOLLOW_LINKS)) {
          HostCalls.sync(path, () -> file.force(false));
        }
      }
    }
  }

  /** Makes the names durable. */
  void sync() throws IOException {
    syncFolder(folder);
  }

  /**
   * Gives the folder's owner the files that root has left. A file with other names may not be ours
   * to give.
   */
  void giveAllToOwner() throws IOException {
    for (Path file : list()) {
      if (Files.isRegularFile(file, NOFOLLOW_LINKS)
          && Files.getAttribute(file, "unix:nlink", NOFOLLOW_LINKS).equals(1)) {
        giveTo(file, folder);
      }
    }
  }

  void deleteFolder() throws IOException {
    for (Path file : list()) {
      Files.delete(file);
    }
    Files.delete(folder);
  }

  List<Path> list() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.toList();
    }
  }

  private FileChannel open(String name, OpenOption creation) throws IOException {
    HostCalls.before(HostCalls.Kind.NAME, folder, 0, 0);
    FileChannel file = FileChannel.open(folder.resolve(name), WRITE, creation, NOFOLLOW_LINKS);
    try {
      giveTo(folder.resolve(name), folder);
      return file;
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  private void writeAt(String name, FileChannel file, long offset, byte[] content)
      throws IOException {
    HostCalls.before(HostCalls.Kind.WRITE, folder.resolve(name), offset, offset + content.length);
    // In pieces, because Java keeps a direct buffer as large as each thread's largest write.
    for (int done = 0; done < content.length; ) {
      int piece = Math.min(content.length - done, ChunkSet.CHUNK_BYTES);
      done += file.write(ByteBuffer.wrap(content, done, piece), offset + done);
    }
  }
}
