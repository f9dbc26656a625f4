/**
 * Small tools that every part uses, and that know no other part. Start reading at {@code Parts},
 * which makes and closes the parts of one Camel context.
 */
@NullMarked
package io.iotdbmqtt.support;

import org.jspecify.annotations.NullMarked;
