package dev.platter.simulator.expected;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** What each block holds, and what else it may hold after a loss. */
public final class ExpectedBlocks {
  private static final int PAGE_BYTES = 4096;

  /**
   * @param unflushed what it has held since it was last promised to be durable
   * @param others what it may hold in place of {@code now}, until the next look
   * @param mayBeTorn each page, and the protection information, may be from another of those
   * @param otherMark the mark that a command which was cut short may have left
   */
  private record Block(
      Content now,
      List<Content> unflushed,
      List<Content> others,
      boolean mayBeTorn,
      Sight.Mark mark,
      Sight.Mark otherMark) {
    static Block of(Content content, List<Content> unflushed, Sight.Mark mark) {
      return new Block(content, unflushed, List.of(), false, mark, mark);
    }
  }

  private final List<Block> blocks = new ArrayList<>();
  private final BitSet unseen = new BitSet();

  ExpectedBlocks copy() {
    ExpectedBlocks copy = new ExpectedBlocks();
    copy.blocks.addAll(blocks);
    copy.unseen.or(unseen);
    return copy;
  }

  int count() {
    return blocks.size();
  }

  Content at(int lba) {
    return blocks.get(lba).now;
  }

  public Sight.Mark markOf(int lba) {
    return blocks.get(lba).mark;
  }

  /**
   * Drops the blocks from {@code first} on, and adds durable ones that hold any of some contents.
   */
  void replace(int first, int end, Content... contents) {
    blocks.subList(Math.min(first, blocks.size()), blocks.size()).clear();
    Block block =
        new Block(
            contents[0], List.of(), List.of(contents), false, Sight.Mark.NONE, Sight.Mark.NONE);
    blocks.addAll(Collections.nCopies(Math.max(0, end - blocks.size()), block));
    unseen.clear(blocks.size(), Integer.MAX_VALUE);
    lookAtAll();
  }

  /** A block that loses its mark is durable, or a crash could make its old data readable. */
  void write(int lba, Content content) {
    Block old = blocks.get(lba);
    blocks.set(
        lba,
        Block.of(
            content,
            old.mark == Sight.Mark.NONE ? plus(old.unflushed, List.of(old.now)) : List.of(),
            Sight.Mark.NONE));
    unseen.set(lba);
  }

  /** A write that was cut short. Between old and new, a block has tuples of all ones. */
  void mayHaveWritten(int lba, Content content) {
    Block old = blocks.get(lba);
    List<Content> others = new ArrayList<>(List.of(content, old.now));
    for (Content each : List.of(old.now, content)) {
      others.add(Content.unchecked(each.data, each.tuples.length, old.now.written));
    }
    others.add(new Content(content.data, content.tuples, old.now.written));
    blocks.set(
        lba,
        new Block(old.now, plus(old.unflushed, others), others, true, old.mark, Sight.Mark.NONE));
    unseen.set(lba);
  }

  /** Whatever was there is of no account, as past a write pointer. */
  void append(int lba, Content content, boolean surely) {
    Sight.Mark mark = surely ? Sight.Mark.NONE : markOf(lba);
    blocks.set(lba, new Block(content, List.of(), List.of(), false, mark, Sight.Mark.NONE));
    unseen.set(lba);
  }

  public void mark(int lba, Sight.Mark mark, boolean surely) {
    Block old = blocks.get(lba);
    blocks.set(
        lba,
        new Block(
            old.now, old.unflushed, old.others, old.mayBeTorn, surely ? mark : old.mark, mark));
    unseen.set(lba);
  }

  void makeDurable(int first, int end) {
    for (int lba = first; lba < end; lba++) {
      Block old = blocks.get(lba);
      if (!old.unflushed.isEmpty()) {
        blocks.set(
            lba, new Block(old.now, List.of(), old.others, old.mayBeTorn, old.mark, old.otherMark));
      }
    }
  }

  /** The drive's cache loses whole blocks, and the host loses pages. */
  void loseUnflushed(boolean byPages) {
    for (int lba = 0; lba < blocks.size(); lba++) {
      mayHold(lba, blocks.get(lba).unflushed, byPages);
    }
  }

  void mayHold(int lba, List<Content> contents, boolean byPages) {
    Block old = blocks.get(lba);
    if (!contents.isEmpty()) {
      blocks.set(
          lba,
          new Block(
              old.now,
              plus(old.unflushed, List.of(old.now)),
              plus(old.others, contents),
              old.mayBeTorn || byPages,
              old.mark,
              old.otherMark));
      unseen.set(lba);
    }
  }

  void lookAtAll() {
    unseen.set(0, blocks.size());
  }

  /**
   * Checks the blocks that may have changed, and takes over what they hold. Returns whether any
   * differs from what it was last given.
   *
   * @param hidden what a block shows in place of its own content; null for most
   */
  boolean settle(Sight sight, IntFunction<Content> hidden) {
    boolean differs = false;
    for (int first = unseen.nextSetBit(0);
        first >= 0;
        first = unseen.nextSetBit(unseen.nextClearBit(first))) {
      int lba = first;
      for (Content seen : sight.contents(first, unseen.nextClearBit(first) - first)) {
        differs |= settle(lba, seen, sight.markOf(lba), hidden.apply(lba));
        lba++;
      }
    }
    unseen.clear();
    return differs;
  }

  private boolean settle(int lba, Content seen, Sight.Mark mark, Content hidden) {
    Block old = blocks.get(lba);
    Mismatch.unless(
        mark == old.mark || mark == old.otherMark,
        "block %s has the mark %s, not %s",
        lba,
        mark,
        old.mark);
    if (hidden != null) {
      Mismatch.unless(
          hidden.allows(seen), "block %s, past the pointer, holds %s, not %s", lba, seen, hidden);
      blocks.set(lba, Block.of(old.now, List.of(), mark));
      return false;
    }
    boolean isAsGiven = old.now.allows(seen);
    if (!isAsGiven) {
      List<Content> allowed = plus(List.of(old.now), old.others);
      Mismatch.unless(
          old.mayBeTorn
              ? isMadeOf(allowed, seen, lba)
              : allowed.stream().anyMatch(each -> each.allows(seen)),
          "block %s holds %s, which is none of %s",
          lba,
          seen,
          allowed);
    }
    Mismatch.unless(
        old.mark == Sight.Mark.NONE
            || mark != Sight.Mark.NONE
            || old.others.isEmpty()
            || old.others.get(0).allows(seen),
        "block %s has lost its mark, but not got its new data",
        lba);
    blocks.set(
        lba, Block.of(isAsGiven && old.now.data != null ? old.now : seen, old.unflushed, mark));
    return !isAsGiven;
  }

  private static boolean isMadeOf(List<Content> allowed, Content seen, int lba) {
    int size = seen.data.length;
    for (int at = 0; at < size; ) {
      int from = at;
      int to = Math.min(size, at + PAGE_BYTES - (int) (((long) lba * size + at) % PAGE_BYTES));
      if (allowed.stream().noneMatch(each -> each.allowsData(seen, from, to))) {
        return false;
      }
      at = to;
    }
    Content unchecked = Content.unchecked(null, seen.tuples.length, seen.written);
    return allowed.stream().anyMatch(each -> each.written == seen.written)
        && (unchecked.allows(seen)
            || allowed.stream().anyMatch(each -> Arrays.equals(each.tuples, seen.tuples)));
  }

  private static List<Content> plus(List<Content> some, List<Content> more) {
    return Stream.concat(some.stream(), more.stream()).distinct().toList();
  }
}
