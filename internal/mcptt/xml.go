package mcptt

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
)

// Bounds on a body that is read.
const (
	mostDepth    = 16
	mostElements = 4096
)

var overLimit atomic.Uint64

// OverLimit returns how many bodies this process has refused as too large or too deep.
func OverLimit() uint64 { return overLimit.Load() }

// element is a node of an XML body. Names are local: peers disagree on namespaces,
// and nothing in these bodies depends on them.
type element struct {
	name       string
	attributes []attribute
	text       string
	children   []*element
}

type attribute struct{ name, value string }

// el returns an element with the children that are not nil.
func el(name string, children ...*element) *element {
	e := &element{name: name}
	for _, child := range children {
		e.add(child)
	}
	return e
}

// leaf returns an element that holds text, or nil if there is none.
func leaf(name, text string) *element {
	if text == "" {
		return nil
	}
	return &element{name: name, text: text}
}

func (e *element) add(child *element) {
	if child != nil {
		e.children = append(e.children, child)
	}
}

// with adds an attribute, unless its value is empty.
func (e *element) with(name, value string) *element {
	if value != "" {
		e.attributes = append(e.attributes, attribute{name, value})
	}
	return e
}

func (e *element) document() []byte {
	var b bytes.Buffer
	b.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\r\n")
	e.write(&b)
	return b.Bytes()
}

func (e *element) write(b *bytes.Buffer) {
	b.WriteString("<" + e.name)
	for _, a := range e.attributes {
		b.WriteString(" " + a.name + `="`)
		_ = xml.EscapeText(b, []byte(a.value)) // a buffer cannot fail
		b.WriteByte('"')
	}
	if e.text == "" && e.children == nil {
		b.WriteString("/>")
		return
	}
	b.WriteByte('>')
	_ = xml.EscapeText(b, []byte(e.text))
	for _, child := range e.children {
		child.write(b)
	}
	b.WriteString("</" + e.name + ">")
}

// all returns the descendants with a name, in order. e may be nil.
func (e *element) all(name string) (found []*element) {
	if e == nil {
		return nil
	}
	for _, child := range e.children {
		if child.name == name {
			found = append(found, child)
		}
		found = append(found, child.all(name)...)
	}
	return found
}

// first returns the first descendant with the first of names that has one, or nil.
func (e *element) first(names ...string) *element {
	for _, name := range names {
		if found := e.all(name); len(found) > 0 {
			return found[0]
		}
	}
	return nil
}

// value returns an element's text, bare or in a wrapper. e may be nil.
func (e *element) value() string {
	switch {
	case e == nil, e.attr("type") == "Encrypted":
		return ""
	case len(e.children) > 0:
		return e.children[0].value()
	}
	return strings.TrimSpace(e.text)
}

func (e *element) attr(name string) string {
	if e != nil {
		for _, a := range e.attributes {
			if a.name == name {
				return strings.TrimSpace(a.value)
			}
		}
	}
	return ""
}

// parse reads a body. The result is a node above the root.
func parse(what string, data []byte) (*element, error) {
	top, err := readElements(data)
	if err != nil {
		return nil, fmt.Errorf("bad %s body: %w", what, err)
	}
	return top, nil
}

func readElements(data []byte) (*element, error) {
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))))
	open := []*element{{}}
	for count := 0; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && count > 0 {
			return open[0], nil
		}
		if err != nil {
			return nil, err
		}
		current := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			if count++; count > mostElements || len(open) > mostDepth {
				overLimit.Add(1)
				return nil, fmt.Errorf("more than %d elements or %d levels", mostElements, mostDepth)
			}
			e := &element{name: token.Name.Local}
			for _, a := range token.Attr {
				e.with(a.Name.Local, a.Value)
			}
			current.add(e)
			open = append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if current.children == nil {
				current.text += string(token)
			}
		case xml.Directive:
			return nil, errors.New("it has a document type")
		}
	}
}
