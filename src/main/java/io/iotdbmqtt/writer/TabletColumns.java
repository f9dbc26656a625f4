package io.iotdbmqtt.writer;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.tsfile.enums.TSDataType;

/** The columns that a tablet sends, with a type for each field. Labels come first, as STRING. */
record TabletColumns(
    List<String> tags, List<String> attributes, List<String> fields, List<TSDataType> types) {
  private static final byte TAG = 0;
  private static final byte FIELD = 1;
  private static final byte ATTRIBUTE = 2;

  int labelCount() {
    return tags.size() + attributes.size();
  }

  List<String> names() {
    List<String> names = new ArrayList<>(tags);
    names.addAll(attributes);
    names.addAll(fields);
    return names;
  }

  List<Integer> typeCodes() {
    List<TSDataType> all = types;
    if (labelCount() > 0) {
      all = new ArrayList<>(Collections.nCopies(labelCount(), TSDataType.STRING));
      all.addAll(types);
    }
    return Lists.transform(all, type -> (int) type.serialize());
  }

  List<Byte> categoryCodes() {
    List<Byte> codes = new ArrayList<>(Collections.nCopies(tags.size(), TAG));
    codes.addAll(Collections.nCopies(attributes.size(), ATTRIBUTE));
    codes.addAll(Collections.nCopies(fields.size(), FIELD));
    return codes;
  }
}
