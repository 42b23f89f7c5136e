package diag

// A Code names a kind of fault. Codes are a promise to users: add, never rename.
type Code string

// Codes about files and headers.
const (
	InvalidJSON         Code = "InvalidJSON"
	UnreadableFile      Code = "UnreadableFile"
	LimitExceeded       Code = "LimitExceeded"
	LinkSkipped         Code = "LinkSkipped"
	LFSPointer          Code = "LFSPointer"
	NoPackages          Code = "NoPackages"
	InvalidPolicy       Code = "InvalidPolicy"
	UnmatchedPolicy     Code = "UnmatchedPolicy"
	PolicyMissing       Code = "PolicyMissing"
	InvalidPackage      Code = "InvalidPackage"
	UnknownProperty     Code = "UnknownProperty"
	DuplicateAsset      Code = "DuplicateAsset"
	DuplicatePackage    Code = "DuplicatePackage"
	ShadowedVersion     Code = "ShadowedVersion"
	MissingProperty     Code = "MissingProperty"
	IncompleteAsset     Code = "IncompleteAsset"
	AutomationHasAssets Code = "AutomationHasAssets"
	BridgeShape         Code = "BridgeShape"
	TemplateArea        Code = "TemplateArea"
	KeyPrefix           Code = "KeyPrefix"
)

// Codes about what is inside a Dawiso asset.
const (
	WrongType             Code = "WrongType"
	InvalidKey            Code = "InvalidKey"
	MisspeltName          Code = "MisspeltName"
	UnknownValue          Code = "UnknownValue"
	DuplicateEntry        Code = "DuplicateEntry"
	NoEffect              Code = "NoEffect"
	ShownNotAssigned      Code = "ShownNotAssigned"
	AssignedNotShown      Code = "AssignedNotShown"
	IncompleteApplication Code = "IncompleteApplication"
	IncompleteSearch      Code = "IncompleteSearch"
	ScanMayFail           Code = "ScanMayFail"
	DoubtfulValue         Code = "DoubtfulValue"
)

// Codes about the install set.
const (
	MissingPackageDependency      Code = "MissingPackageDependency"
	IncompatiblePackageDependency Code = "IncompatiblePackageDependency"
	UnknownVersion                Code = "UnknownVersion"
	DependencyCycle               Code = "DependencyCycle"
	BasePackageMissing            Code = "BasePackageMissing"
	PatchChainBroken              Code = "PatchChainBroken"
	PatchOrderConflict            Code = "PatchOrderConflict"
)

// Codes about patches and references.
const (
	AssetExists              Code = "AssetExists"
	AssetNotFound            Code = "AssetNotFound"
	InvalidPatchEntry        Code = "InvalidPatchEntry"
	ArrayReplaced            Code = "ArrayReplaced"
	ComponentDropsProperties Code = "ComponentDropsProperties"
	AnchorNotFound           Code = "AnchorNotFound"
	AttributeTypeChanged     Code = "AttributeTypeChanged"
	PatchDeletesBaseAsset    Code = "PatchDeletesBaseAsset"
	PatchTouchesPatchAsset   Code = "PatchTouchesPatchAsset"
	ReferenceNotFound        Code = "ReferenceNotFound"
	UndeclaredDependency     Code = "UndeclaredDependency"
	AmbiguousReference       Code = "AmbiguousReference"
	ExtendsCycle             Code = "ExtendsCycle"
)

// Codes about InstallHub bundles.
const (
	ArtifactFileMissing     Code = "ArtifactFileMissing"
	ArtifactHashMismatch    Code = "ArtifactHashMismatch"
	BundleChecksumMismatch  Code = "BundleChecksumMismatch"
	PlatformVersionMismatch Code = "PlatformVersionMismatch"
)

// Codes about Creatio packages.
const (
	ConflictMarkers  Code = "ConflictMarkers"
	DuplicateSchema  Code = "DuplicateSchema"
	RepeatedProperty Code = "RepeatedProperty"
	DateNotChanged   Code = "DateNotChanged"
)

// Codes about the platform.
const (
	PlatformUnreadable Code = "PlatformUnreadable"
	NotOnPlatform      Code = "NotOnPlatform"
	PlatformDrift      Code = "PlatformDrift"
	AlreadyOnPlatform  Code = "AlreadyOnPlatform"
	MissingOnPlatform  Code = "MissingOnPlatform"
	NeverLoaded        Code = "NeverLoaded"
)

// Codes about a pull.
const (
	ExportFailed      Code = "ExportFailed"
	PullRefused       Code = "PullRefused"
	PullDropsComments Code = "PullDropsComments"
	PulledFileIgnored Code = "PulledFileIgnored"
)

// Codes about a plan or a pass.
const (
	UndeclaredLoss     Code = "UndeclaredLoss"
	UnusedDiscard      Code = "UnusedDiscard"
	IdentityChanged    Code = "IdentityChanged"
	EnvironmentChanged Code = "EnvironmentChanged"
	LoaderMissing      Code = "LoaderMissing"
	BrokenMeanwhile    Code = "BrokenMeanwhile"
	CheckoutBusy       Code = "CheckoutBusy"
	BaseAhead          Code = "BaseAhead"
	TagNotSemVer       Code = "TagNotSemVer"
	VersionDowngrade   Code = "VersionDowngrade"
	StillRequired      Code = "StillRequired"
	NoLongerAPackage   Code = "NoLongerAPackage"
	RemovalHeld        Code = "RemovalHeld"
	ProtectedPackage   Code = "ProtectedPackage"
	Suspended          Code = "Suspended"
	InvalidBase        Code = "InvalidBase"
	UntrustedCommit    Code = "UntrustedCommit"
	TornJournal        Code = "TornJournal"
	LoaderFailed       Code = "LoaderFailed"
	PassFailed         Code = "PassFailed"
)

// A Rule is how a code is treated unless [rules] says otherwise.
type Rule struct {
	Severity   Severity
	Adjustable bool
}

var (
	fixedError   = Rule{Error, false}
	fixedWarning = Rule{Warning, false}
	usualError   = Rule{Error, true}
	usualWarning = Rule{Warning, true}
	usualStrict  = Rule{Strict, true}
)

// Rules has every code.
var Rules = map[Code]Rule{
	InvalidJSON:         fixedError,
	UnreadableFile:      usualWarning,
	LimitExceeded:       fixedError,
	LinkSkipped:         usualWarning,
	LFSPointer:          fixedError,
	NoPackages:          fixedError,
	InvalidPolicy:       fixedError,
	UnmatchedPolicy:     usualWarning,
	PolicyMissing:       fixedWarning,
	InvalidPackage:      fixedError,
	UnknownProperty:     usualWarning,
	DuplicateAsset:      fixedError,
	DuplicatePackage:    fixedError,
	ShadowedVersion:     usualWarning,
	MissingProperty:     fixedError,
	IncompleteAsset:     usualStrict,
	AutomationHasAssets: fixedError,
	BridgeShape:         usualWarning,
	TemplateArea:        usualWarning,
	KeyPrefix:           {Off, true},

	WrongType:             usualStrict,
	InvalidKey:            usualStrict,
	MisspeltName:          usualStrict,
	UnknownValue:          usualWarning,
	DuplicateEntry:        usualWarning,
	NoEffect:              usualWarning,
	ShownNotAssigned:      usualWarning,
	AssignedNotShown:      {Off, true},
	IncompleteApplication: usualWarning,
	IncompleteSearch:      usualWarning,
	ScanMayFail:           usualWarning,
	DoubtfulValue:         usualWarning,

	MissingPackageDependency:      fixedError,
	IncompatiblePackageDependency: fixedError,
	UnknownVersion:                usualWarning,
	DependencyCycle:               fixedError,
	BasePackageMissing:            fixedError,
	PatchChainBroken:              fixedError,
	PatchOrderConflict:            usualError,

	AssetExists:              fixedError,
	AssetNotFound:            fixedError,
	InvalidPatchEntry:        fixedError,
	ArrayReplaced:            usualWarning,
	ComponentDropsProperties: usualWarning,
	AnchorNotFound:           fixedError,
	AttributeTypeChanged:     usualError,
	PatchDeletesBaseAsset:    usualWarning,
	PatchTouchesPatchAsset:   usualWarning,
	ReferenceNotFound:        usualError,
	UndeclaredDependency:     usualError,
	AmbiguousReference:       usualError,
	ExtendsCycle:             fixedError,

	ArtifactFileMissing:     fixedError,
	ArtifactHashMismatch:    usualError,
	BundleChecksumMismatch:  usualError,
	PlatformVersionMismatch: usualWarning,

	ConflictMarkers:  usualError,
	DuplicateSchema:  usualStrict,
	RepeatedProperty: usualWarning,
	DateNotChanged:   usualWarning,

	PlatformUnreadable: fixedError,
	NotOnPlatform:      fixedError,
	PlatformDrift:      fixedError,
	AlreadyOnPlatform:  usualStrict,
	MissingOnPlatform:  fixedError,
	NeverLoaded:        usualWarning,

	ExportFailed:      fixedError,
	PullRefused:       fixedError,
	PullDropsComments: usualWarning,
	PulledFileIgnored: usualWarning,

	UndeclaredLoss:     usualStrict,
	UnusedDiscard:      usualWarning,
	IdentityChanged:    fixedError,
	EnvironmentChanged: usualStrict,
	LoaderMissing:      fixedError,
	BrokenMeanwhile:    usualWarning,
	CheckoutBusy:       fixedError,
	BaseAhead:          fixedWarning,
	TagNotSemVer:       fixedWarning,
	VersionDowngrade:   usualWarning,
	StillRequired:      fixedError,
	NoLongerAPackage:   fixedError,
	RemovalHeld:        fixedError,
	ProtectedPackage:   fixedError,
	Suspended:          fixedError,
	InvalidBase:        fixedWarning,
	UntrustedCommit:    fixedError,
	TornJournal:        fixedWarning,
	LoaderFailed:       fixedError,
	PassFailed:         fixedError,
}
