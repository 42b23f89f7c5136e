package trust

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/ProtonMail/go-crypto/openpgp"
	pgperrors "github.com/ProtonMail/go-crypto/openpgp/errors"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

const maxPackets = 100_000

// A keyring has each PGP key once, with all that its copies say of it.
type keyring struct{ keys openpgp.EntityList }

// parseKeyring merges the copies of a key, as importing them into gpg would.
func parseKeyring(data []byte) (keyring, error) {
	m := merger{parts: map[partID]*part{}}
	var keys openpgp.EntityList
	err := readPackets(data, m.add)
	if err == nil {
		keys, err = m.entities()
	}
	if err != nil {
		return keyring{}, fmt.Errorf("%w: write it with gpg --export", err)
	}
	return keyring{keys}, nil
}

// A part is a primary key, a user ID, a picture or a subkey, and the signatures over it.
type part struct {
	partID
	line     int
	isSubkey bool
	packets  []*packet.OpaquePacket // itself, and then the signatures
	within   []*part                // of a primary key
}

// A partID is the same for the copies of a part.
type partID struct {
	primary *part  // nil for a primary key
	name    string // a fingerprint or a user ID
}

// A merger sorts packets by the part that they belong to.
type merger struct {
	parts       map[partID]*part
	keys        []*part
	key, last   *part // that the next packet belongs to
	revocations []revocation
	packets     int
}

// A revocation is that of a whole key. It may stand alone, anywhere in the file.
type revocation struct {
	*packet.Signature
	follows string // the fingerprint of the primary key right before it, if any
}

func (m *merger) add(p *packet.OpaquePacket, line int) error {
	if m.packets++; m.packets > maxPackets {
		return fmt.Errorf("it has more than %d packets, so keep only the keys that sign", maxPackets)
	}
	switch p.Tag {
	case tagPublicKey, tagSecretKey:
		return m.addKey(p, line)
	case tagSignature:
		return m.addSignature(p)
	case tagPublicSubkey, tagSecretSubkey, tagUserID, tagUserPicture:
		return m.addInner(p)
	}
	return nil
}

func (m *merger) addKey(p *packet.OpaquePacket, line int) error {
	name, err := fingerprint(p)
	if err != nil {
		return fmt.Errorf("a key cannot be read (%w)", err)
	}
	m.key = m.findOrAdd(&m.keys, partID{name: name}, p)
	m.key.line, m.last = line, m.key
	return nil
}

// addInner leaves out a picture, and a subkey of an unknown kind. Neither can sign.
func (m *merger) addInner(p *packet.OpaquePacket) error {
	if m.key == nil {
		return errors.New("a subkey or user ID comes before any key")
	}
	switch p.Tag {
	case tagUserPicture:
		m.last = &part{}
		return nil
	case tagUserID:
		m.last = m.findOrAdd(&m.key.within, partID{m.key, "user " + string(p.Contents)}, p)
		return nil
	}
	switch name, err := fingerprint(p); {
	case isUnsupported(err):
		m.last = &part{}
	case err != nil:
		return fmt.Errorf("a subkey cannot be read (%w)", err)
	default:
		m.last = m.findOrAdd(&m.key.within, partID{m.key, name}, p)
	}
	m.last.isSubkey = true
	return nil
}

func (m *merger) findOrAdd(list *[]*part, id partID, p *packet.OpaquePacket) *part {
	if m.parts[id] == nil {
		m.parts[id] = &part{partID: id, packets: []*packet.OpaquePacket{p}}
		*list = append(*list, m.parts[id])
	}
	return m.parts[id]
}

func fingerprint(p *packet.OpaquePacket) (string, error) {
	parsed, err := p.Parse()
	switch key := parsed.(type) {
	case *packet.PublicKey:
		return string(key.Fingerprint), nil
	case *packet.PrivateKey:
		return string(key.Fingerprint), nil
	}
	return "", err
}

// isUnsupported tells an unknown version or algorithm from damage.
func isUnsupported(err error) bool {
	_, unsupported := errors.AsType[pgperrors.UnsupportedError](err)
	return unsupported
}

// addSignature leaves out a signature of an unknown kind, unless it revokes. Old
// keys have many, made by other people.
func (m *merger) addSignature(p *packet.OpaquePacket) error {
	if len(p.Contents) > maxSignature {
		return fmt.Errorf("a signature is larger than %d KiB", maxSignature>>10)
	}
	parsed, err := p.Parse()
	sig, readable := parsed.(*packet.Signature)
	switch {
	case !readable && revokesAKey(p):
		return fmt.Errorf("a revocation cannot be read (%w)", err)
	case isUnsupported(err):
	case !readable:
		return fmt.Errorf("a signature cannot be read (%w)", err)
	case sig.SigType == packet.SigTypeKeyRevocation:
		r := revocation{Signature: sig}
		if m.key != nil && m.last == m.key {
			r.follows = m.key.name
		}
		m.revocations = append(m.revocations, r)
	case m.last == nil:
		return errors.New("a signature comes before any key")
	case sig.SigType == packet.SigTypeSubkeyRevocation && !m.last.isSubkey:
		return errors.New("the revocation of a subkey comes without that subkey")
	default:
		m.last.packets = append(m.last.packets, p)
	}
	return nil
}

// revokesAKey reads the type of a signature. That follows the version, and before
// version 4 also a length.
func revokesAKey(p *packet.OpaquePacket) bool {
	at := 1
	if len(p.Contents) > 0 && p.Contents[0] < 4 {
		at = 2
	}
	types := []packet.SignatureType{packet.SigTypeKeyRevocation, packet.SigTypeSubkeyRevocation}
	return len(p.Contents) > at && slices.Contains(types, packet.SignatureType(p.Contents[at]))
}

func (m *merger) entities() (openpgp.EntityList, error) {
	if len(m.keys) == 0 {
		return nil, errNoKey
	}
	var keys openpgp.EntityList
	for _, key := range m.keys {
		entity, err := key.entity()
		if err != nil {
			return nil, fmt.Errorf("line %d: key %X cannot be read (%w)", key.line, key.name, err)
		}
		for _, r := range m.revocations {
			if r.revokes(entity.PrimaryKey) {
				entity.Revocations = append(entity.Revocations, r.Signature)
			}
		}
		keys = append(keys, entity)
	}
	return keys, nil
}

// revokes leans to distrust: it takes the word of a designated revoker, and of a
// certificate that names the key and is damaged.
func (r revocation) revokes(key *packet.PublicKey) bool {
	if r.follows != "" {
		return r.follows == string(key.Fingerprint) || key.VerifyRevocationSignature(r.Signature) == nil
	}
	return r.CheckKeyIdOrFingerprint(key)
}

// entity has openpgp check the signatures of a primary key, and pick the latest.
func (p *part) entity() (*openpgp.Entity, error) {
	packets := slices.Clone(p.packets)
	for _, inner := range p.within {
		packets = append(packets, inner.packets...)
	}
	var merged bytes.Buffer
	for _, each := range packets {
		if err := each.Serialize(&merged); err != nil {
			return nil, err
		}
	}
	entity, err := openpgp.ReadEntity(packet.NewReader(&merged))
	if err != nil {
		return nil, err
	}
	if certification, _ := entity.PrimarySelfSignature(); certification == nil {
		return nil, errors.New("it has no valid user ID")
	}
	return entity, nil
}
