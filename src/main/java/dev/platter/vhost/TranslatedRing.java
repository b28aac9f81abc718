package dev.platter.vhost;

import dev.platter.linux.MappedFile;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Where the pages of a ring behind an IOMMU are. The guest may scatter them over its memory, and
 * then they are mapped again side by side, so that {@link SplitRing} need not know.
 */
final class TranslatedRing {
  private static final int PAGE_BYTES = Iommu.PAGE_BYTES;

  private final Iommu iommu;

  /** The front end's address of each page. */
  private final Map<Long, Long> pages = new HashMap<>();

  private final List<MappedFile> gathered = new ArrayList<>();

  TranslatedRing(Iommu iommu) {
    this.iommu = iommu;
  }

  Iommu iommu() {
    return iommu;
  }

  /** Asks for the pages of a part, and returns whether all are known. */
  boolean translate(long address, int length, boolean write) throws IOException {
    for (long page : pagesOf(address, length)) {
      Long at = pages.containsKey(page) ? pages.get(page) : iommu.translateRingPage(page, write);
      if (at == null) {
        return false;
      }
      pages.put(page, at);
    }
    return true;
  }

  /**
   * As {@link GuestMemory#ringPart}, for a part that has been translated. Valid until {@link
   * #unmap}.
   */
  ByteBuffer part(GuestMemory memory, long address, int length, int alignment)
      throws ProtocolException {
    long[] places =
        Arrays.stream(pagesOf(address, length))
            .map(page -> Objects.requireNonNull(pages.get(page)))
            .toArray();
    int offset = (int) address & (PAGE_BYTES - 1);
    if (offset % alignment != 0
        || IntStream.range(0, places.length)
            .allMatch(i -> places[i] == places[0] + (long) i * PAGE_BYTES)) {
      return memory.ringPart(places[0] + offset, length, alignment);
    }
    List<ByteBuffer> scattered = new ArrayList<>();
    for (long place : places) {
      scattered.add(memory.ringPart(place, PAGE_BYTES, MappedFile.PAGE_BYTES));
    }
    try {
      MappedFile mapping = MappedFile.gather(scattered);
      gathered.add(mapping);
      return mapping.window(offset, length);
    } catch (IOException e) {
      throw new ProtocolException(
          "cannot map a ring that the IOMMU has scattered ("
              + e.getMessage()
              + "); give the guest memory without huge pages");
    }
  }

  void unmap() {
    gathered.forEach(MappedFile::close);
    gathered.clear();
  }

  private static long[] pagesOf(long address, int length) {
    long first = address & -PAGE_BYTES;
    return LongStream.rangeClosed(0, (address - first + length - 1) / PAGE_BYTES)
        .map(i -> first + i * PAGE_BYTES)
        .toArray();
  }
}
