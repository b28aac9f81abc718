package dev.platter.image;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.platter.linux.HostFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32C;

/** Makes and inspects image files without owning them. Errors name the cause and the cure. */
public final class ImageFiles {
  private record Signature(String format, int offset, String magic) {}

  private static final List<Signature> FOREIGN_FORMATS =
      List.of(
          new Signature("qcow2", 0, "QFI\373"),
          new Signature("QED", 0, "QED\0"),
          new Signature("VMDK", 0, "KDMV"),
          new Signature("VMDK", 0, "# Disk DescriptorFile"),
          new Signature("VHDX", 0, "vhdxfile"),
          new Signature("VHD", 0, "conectix"),
          new Signature("Parallels", 0, "WithoutFreeSpace"),
          new Signature("Parallels", 0, "WithouFreSpacExt"),
          new Signature("VDI", 64, "\177\020\332\276"));

  private ImageFiles() {}

  /**
   * Makes a sparse image and its state folder, or else leaves nothing behind. The image gets its
   * name last, since one without its folder would pass for a plain raw file.
   */
  public static void create(
      Path path,
      long bytes,
      StateFolder folder,
      Map<String, byte[]> state,
      Map<String, Long> blankFiles)
      throws IOException {
    make(
        path,
        folder,
        "choose a smaller size or another file system",
        content -> {
          content.setLength(bytes);
          folder.create(state, blankFiles);
        });
  }

  /** Likewise, as a sparse copy of an image and of its folder, if it has one. */
  public static void copy(Path source, Path path) throws IOException {
    StateFolder original = StateFolder.of(source);
    StateFolder folder = StateFolder.beside(path);
    try (Image data = RawImage.open(source, source, RawImage.Access.UNDER_A_SNAPSHOT)) {
      if (data.isAt(path)) {
        throw new IOException(path + " is the drive's own image; choose another name");
      }
      make(
          path,
          folder,
          "make room or choose another place",
          content -> {
            SparseCopy.into(content, data);
            if (original.exists()) {
              folder.copyFrom(original, List.of());
            }
          });
    }
  }

  /** Of an image that nothing is writing. Holes count as the zeros that they read as. */
  public static long checksum(Path path) throws IOException {
    byte[] zeros = new byte[512];
    CRC32C crc = new CRC32C();
    try (Image image = RawImage.open(path, path, RawImage.Access.UNDER_A_SNAPSHOT)) {
      SparseCopy.copy(
          image,
          0,
          image.size(),
          (position, data, length) -> {
            for (int at = 0; at < length; at += zeros.length) {
              int count = Math.min(zeros.length, length - at);
              if (!Arrays.equals(data, at, at + count, zeros, 0, count)) {
                crc.update(ByteBuffer.allocate(Long.BYTES).putLong(0, position + at));
                crc.update(data, at, count);
              }
            }
          });
      return crc.getValue() ^ image.size() << 16;
    }
  }

  /** Cuts a file short, or lengthens it by a hole, durably. */
  public static void setLength(Path path, long bytes) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      HostCalls.before(HostCalls.Kind.SET_LENGTH, path, bytes, bytes);
      file.setLength(bytes);
      HostCalls.sync(path, file.getFD()::sync);
    }
  }

  private interface Filling {
    void fill(RandomAccessFile content) throws IOException;
  }

  private static void make(Path path, StateFolder folder, String cure, Filling filling)
      throws IOException {
    requireUnused(path);
    DraftFile draft = DraftFile.create(path);
    try (draft) {
      filling.fill(draft.content());
      try {
        draft.publish();
      } catch (IOException e) {
        if (folder.exists()) {
          folder.delete();
        }
        throw e;
      }
    } catch (IOException e) {
      throw new IOException("cannot create %s (%s); %s".formatted(path, e.getMessage(), cure), e);
    }
  }

  /** Refuses a name for a new image that a file or a state folder has already. */
  public static void requireUnused(Path path) throws IOException {
    StateFolder folder = StateFolder.beside(path);
    if (Files.exists(path, NOFOLLOW_LINKS)) {
      throw new IOException(path + " already exists; choose another name");
    }
    if (folder.exists()) {
      throw new IOException(
          folder.path() + " already exists, without its image; remove it or choose another name");
    }
  }

  /** Whether some process has the image open as its owner. */
  public static boolean isOwned(Path path) throws IOException {
    try (HostFile file = open(path, false)) {
      return file.lockedByAnother();
    }
  }

  /** Refuses the container formats of hypervisors, by name. */
  public static void requireRaw(Path path) throws IOException {
    String head;
    try (InputStream in = Files.newInputStream(path)) {
      head = new String(in.readNBytes(512), StandardCharsets.ISO_8859_1);
    }
    for (Signature signature : FOREIGN_FORMATS) {
      if (head.startsWith(signature.magic(), signature.offset())) {
        throw new IOException(
            "%s is a %s image, not a raw one; convert it with qemu-img convert -O raw"
                .formatted(path, signature.format()));
      }
    }
  }

  static HostFile open(Path path, boolean writable) throws IOException {
    if (!Files.exists(path)) {
      throw new IOException(path + " does not exist; make it with platter create");
    }
    if (!Files.isRegularFile(path)) {
      throw new IOException(path + " is not a regular file; name a raw image file");
    }
    try {
      return new HostFile(path, writable);
    } catch (IOException e) {
      throw new IOException(
          "cannot open %s (%s); check its permissions%s"
              .formatted(path, e.getMessage(), writable ? " or use --read-only" : ""),
          e);
    }
  }
}
