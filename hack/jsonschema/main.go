// Command jsonschema turns the CRD on standard input into a JSON Schema for editors and kubeconform.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"

	"sigs.k8s.io/yaml"
)

// definition is the part of a CustomResourceDefinition that matters here.
type definition struct {
	Spec struct {
		Group    string
		Names    struct{ Kind string }
		Versions []struct {
			Name   string
			Schema struct{ OpenAPIV3Schema *schema }
		}
	}
}

// schema has the keywords that a CRD and JSON Schema share. Rules in CEL have no counterpart.
type schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        types              `json:"type,omitempty"`
	AnyOf       []*schema          `json:"anyOf,omitempty"`
	Enum        []json.RawMessage  `json:"enum,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	MinLength   json.Number        `json:"minLength,omitempty"`
	MaxLength   json.Number        `json:"maxLength,omitempty"`
	Minimum     json.Number        `json:"minimum,omitempty"`
	Maximum     json.Number        `json:"maximum,omitempty"`
	MinItems    json.Number        `json:"minItems,omitempty"`
	MaxItems    json.Number        `json:"maxItems,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	MaxEntries  json.Number        `json:"maxProperties,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	// Others is the schema of a map's values, or false.
	Others json.RawMessage `json:"additionalProperties,omitempty"`
}

// types is one type in a CRD, and may be several in the output.
type types []string

func (t types) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}

func (t *types) UnmarshalJSON(data []byte) error {
	*t = make(types, 1)
	return json.Unmarshal(data, &(*t)[0])
}

// matchServer spells out what the API server does unasked: it refuses unknown fields, and takes a null for an absent field.
func (s *schema) matchServer() {
	if len(s.Properties) > 0 {
		s.Others = json.RawMessage("false")
	}
	for _, alternative := range s.AnyOf {
		s.Type = append(s.Type, alternative.Type...)
	}
	s.AnyOf = nil
	if s.Items != nil {
		s.Items.matchServer()
	}
	for name, property := range s.Properties {
		property.matchServer()
		if !slices.Contains(s.Required, name) {
			property.Type = append(property.Type, "null")
			if property.Enum != nil {
				property.Enum = append(property.Enum, json.RawMessage("null"))
			}
		}
	}
}

func convert(in io.Reader, out io.Writer) error {
	data, err := io.ReadAll(in)
	if err != nil {
		return err
	}
	var crd definition
	if err := yaml.Unmarshal(data, &crd); err != nil {
		return err
	}
	if len(crd.Spec.Versions) != 1 {
		return fmt.Errorf("the CRD has %d versions, and each needs a schema of its own", len(crd.Spec.Versions))
	}
	version, kind := crd.Spec.Versions[0], crd.Spec.Names.Kind
	root := version.Schema.OpenAPIV3Schema
	root.Dialect, root.Title = "http://json-schema.org/draft-07/schema#", kind
	root.Required = append([]string{"apiVersion", "kind", "metadata"}, root.Required...)
	for name, only := range map[string]string{"apiVersion": crd.Spec.Group + "/" + version.Name, "kind": kind} {
		root.Properties[name] = &schema{Type: types{"string"}, Enum: []json.RawMessage{fmt.Appendf(nil, "%q", only)}}
	}
	root.matchServer()

	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(root)
}

func main() {
	if err := convert(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "jsonschema:", err)
		os.Exit(1)
	}
}
