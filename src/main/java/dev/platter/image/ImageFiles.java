package dev.platter.image;

import dev.platter.linux.HostFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;

/** Makes and inspects image files without owning them. Errors name the cause and the cure. */
public final class ImageFiles {
  private record Signature(int offset, String magic) {}

  private static final Map<Signature, String> FOREIGN_FORMATS =
      Map.of(
          new Signature(0, "QFI\373"), "qcow2",
          new Signature(0, "QED\0"), "QED",
          new Signature(0, "KDMV"), "VMDK",
          new Signature(0, "# Disk DescriptorFile"), "VMDK",
          new Signature(0, "vhdxfile"), "VHDX",
          new Signature(0, "conectix"), "VHD",
          new Signature(0, "WithoutFreeSpace"), "Parallels",
          new Signature(0, "WithouFreSpacExt"), "Parallels",
          new Signature(64, "\177\020\332\276"), "VDI");

  private ImageFiles() {}

  /** Makes a sparse image and its state folder, or else leaves nothing behind. */
  public static void create(
      Path path, long bytes, Map<String, byte[]> state, Map<String, Long> blankFiles)
      throws IOException {
    StateFolder folder = new StateFolder(path);
    try {
      if (folder.exists()) {
        throw new FileAlreadyExistsException(folder.path().toString());
      }
      Files.createFile(path);
    } catch (FileAlreadyExistsException e) {
      throw new IOException(e.getFile() + " already exists; remove it or choose another name", e);
    } catch (NoSuchFileException e) {
      throw new IOException("the folder for " + path + " does not exist; create it first", e);
    } catch (AccessDeniedException e) {
      throw new IOException("no permission to create " + path + "; choose another folder", e);
    }
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(bytes);
      file.getFD().sync();
      folder.create(state, blankFiles);
    } catch (IOException e) {
      Files.delete(path);
      throw new IOException(
          "cannot create %s (%s); choose a smaller size or another file system"
              .formatted(path, e.getMessage()),
          e);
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
    for (Map.Entry<Signature, String> format : FOREIGN_FORMATS.entrySet()) {
      if (head.startsWith(format.getKey().magic(), format.getKey().offset())) {
        throw new IOException(
            "%s is a %s image, not a raw one; convert it with qemu-img convert -O raw"
                .formatted(path, format.getValue()));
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
