/**
 * Who may connect and what they may do: TLS, logins and the ACL. Start with {@link
 * io.iotdbmqtt.broker.security.LoginCheck} and {@link io.iotdbmqtt.broker.security.Acl}.
 */
@NullMarked
package io.iotdbmqtt.broker.security;

import org.jspecify.annotations.NullMarked;
