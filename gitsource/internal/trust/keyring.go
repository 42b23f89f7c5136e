package trust

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// A keyring has each PGP key once, with all that its copies say of it.
type keyring struct {
	keys    openpgp.EntityList
	skipped error // the first key that could not be read
}

// parseKeyring merges the copies of a key, as importing them into gpg would.
func parseKeyring(data []byte) (keyring, error) {
	packets, err := readPackets(data)
	var m merger
	for i := 0; i < len(packets) && err == nil; i++ {
		err = m.add(packets[i])
	}
	ring := m.keyring()
	if len(ring.keys) == 0 {
		err = cmp.Or(err, ring.skipped, errNoKey)
	}
	if err != nil {
		return keyring{}, fmt.Errorf("%w: write it with gpg --export", err)
	}
	return ring, nil
}

// A part is a primary key, a user ID or a subkey, and the signatures over it.
type part struct {
	id      string
	packets []*packet.OpaquePacket // itself, and then the signatures
	within  []*part                // of a primary key
}

// A merger sorts packets by the part that they belong to.
type merger struct {
	keys        []*part
	key, last   *part // that the next packet belongs to; nil after one that cannot be read
	revocations []revocation
	skipped     error
}

// A revocation is that of a whole key. It may stand alone, anywhere in the file.
type revocation struct {
	*packet.Signature
	follows string // the ID of the primary key right before it, if any
}

func (m *merger) add(p *packet.OpaquePacket) error {
	switch p.Tag {
	case tagPublicKey, tagSecretKey:
		id, err := fingerprint(p)
		m.skip(err)
		m.key = findOrAdd(&m.keys, id, p)
		m.last = m.key
	case tagPublicSubkey, tagSecretSubkey:
		id, _ := fingerprint(p) // One of an unknown kind does not spoil its key.
		m.enter(id, p)
	case tagUserID:
		m.enter("user "+string(p.Contents), p)
	case tagUserPicture:
		m.last = nil
	case tagSignature:
		return m.addSignature(p)
	}
	return nil
}

func (m *merger) skip(err error) {
	if err != nil && m.skipped == nil {
		m.skipped = fmt.Errorf("a key that cannot be read: %w", err)
	}
}

func (m *merger) enter(id string, p *packet.OpaquePacket) {
	m.last = nil
	if m.key != nil {
		m.last = findOrAdd(&m.key.within, id, p)
	}
}

// findOrAdd returns nil for the ID "".
func findOrAdd(parts *[]*part, id string, p *packet.OpaquePacket) *part {
	if id == "" {
		return nil
	}
	i := slices.IndexFunc(*parts, func(known *part) bool { return known.id == id })
	if i < 0 {
		i = len(*parts)
		*parts = append(*parts, &part{id: id, packets: []*packet.OpaquePacket{p}})
	}
	return (*parts)[i]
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

func (m *merger) addSignature(p *packet.OpaquePacket) error {
	parsed, err := p.Parse()
	sig, ok := parsed.(*packet.Signature)
	switch {
	case !ok && m.last != nil && revokesAKey(p):
		return fmt.Errorf("it has a revocation that cannot be read (%w)", err)
	case !ok:
	case sig.SigType == packet.SigTypeKeyRevocation:
		r := revocation{Signature: sig}
		if m.key != nil && m.last == m.key {
			r.follows = m.key.id
		}
		m.revocations = append(m.revocations, r)
	case m.last != nil:
		m.last.packets = append(m.last.packets, p)
	}
	return nil
}

// revokesAKey reads the type of a signature, which follows its version.
func revokesAKey(p *packet.OpaquePacket) bool {
	types := []packet.SignatureType{packet.SigTypeKeyRevocation, packet.SigTypeSubkeyRevocation}
	return len(p.Contents) > 1 && slices.Contains(types, packet.SignatureType(p.Contents[1]))
}

func (m *merger) keyring() keyring {
	var keys openpgp.EntityList
	for _, key := range m.keys {
		entity, err := key.entity()
		if err != nil {
			m.skip(err)
			continue
		}
		for _, r := range m.revocations {
			if r.revokes(entity.PrimaryKey) {
				entity.Revocations = append(entity.Revocations, r.Signature)
			}
		}
		keys = append(keys, entity)
	}
	return keyring{keys, m.skipped}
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
		return nil, fmt.Errorf("%s has no valid user ID", entity.PrimaryKey.KeyIdString())
	}
	return entity, nil
}
