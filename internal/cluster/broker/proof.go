package broker

import (
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"encoding/hex"
	"errors"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// A command can prove that it has a token without sending it. Both ends derive
// a key from the token, and the command signs a random challenge from the
// server. A wrong server therefore learns nothing that it could use.

func keyOf(token string) nkeys.KeyPair {
	seed := sha256.Sum256([]byte("cgsweep token\n" + token))
	key, _ := nkeys.FromRawSeed(nkeys.PrefixByteUser, seed[:]) // fails only for another prefix or length
	return key
}

func proveToken(token string) nats.Option {
	key := keyOf(token)
	public, _ := key.PublicKey() // a key from a valid seed has one
	return nats.Nkey(public, key.Sign)
}

// IsProof reports whether a client's signature of a challenge shows that it has the token.
func IsProof(token string, challenge []byte, signature string) bool {
	signed, err := base64.RawURLEncoding.DecodeString(signature)
	return err == nil && len(challenge) > 0 && len(signed) > 0 && keyOf(token).Verify(challenge, signed) == nil
}

// Fingerprint identifies a certificate in DER form.
func Fingerprint(certificate []byte) string {
	sum := sha256.Sum256(certificate)
	return hex.EncodeToString(sum[:])
}

// ErrOtherCertificate means that a server's certificate lacks the expected fingerprint.
var ErrOtherCertificate = errors.New("the server has another certificate than the coordinator")

// trustOnly accepts one certificate, whoever issued it and whatever host it names.
func trustOnly(fingerprint func() string) nats.Option {
	return nats.Secure(&tls.Config{
		MinVersion:         tls.VersionTLS12,
		InsecureSkipVerify: true, // VerifyConnection makes a stricter check
		VerifyConnection: func(state tls.ConnectionState) error {
			if Fingerprint(state.PeerCertificates[0].Raw) != fingerprint() {
				return ErrOtherCertificate
			}
			return nil
		},
	})
}
